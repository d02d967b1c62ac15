// The bare relay for an HTTP server: each message is parsed and passed on under a new id, and nothing else is done.
// Usage: bare-http-relay.mjs PORT URL
import { Agent, createServer, request as send } from "node:http";

const [port, url] = process.argv.slice(2);
const { hostname, port: upstreamPort, pathname: path } = new URL(url);
const headers = { "content-type": "application/json", accept: "application/json, text/event-stream" };
const upstream = { hostname, port: upstreamPort, path, method: "POST", headers, agent: new Agent({ keepAlive: true }) };
let lastId = 0;

function readJson(stream, onValue) {
  const chunks = [];
  stream.on("data", (chunk) => chunks.push(chunk)).on("end", () => onValue(JSON.parse(Buffer.concat(chunks))));
}

createServer((request, response) => {
  if (request.method !== "POST") return response.writeHead(405).end();
  readJson(request, (message) => {
    if (message.id === undefined) return response.writeHead(202).end();
    const passBack = (reply) =>
      response.setHeader("content-type", "application/json").end(JSON.stringify({ ...reply, id: message.id }));
    send(upstream, (answer) => readJson(answer, passBack)).end(JSON.stringify({ ...message, id: ++lastId }));
  });
}).listen(Number(port), "127.0.0.1");
