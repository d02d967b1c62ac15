// Preloaded into each peer: it may listen on and connect to loopback only, and may start nothing but Node.
import childProcess from "node:child_process";
import dns from "node:dns";
import { syncBuiltinESMExports } from "node:module";
import { Server, Socket } from "node:net";

const LOOPBACK = "127.0.0.1";
const isLoopback = (host) => [LOOPBACK, "localhost", "::1"].includes(host);
const refusal = (what) => new Error(`Refused, to keep this peer on loopback: ${what}`);

const { listen } = Server.prototype;
Server.prototype.listen = function (target, ...rest) {
  const onListening = rest.find((one) => typeof one === "function");
  return listen.call(this, Number(target?.port ?? target), LOOPBACK, onListening);
};

const { connect } = Socket.prototype;
Socket.prototype.connect = function (...args) {
  // `net.connect` passes its arguments on as one list.
  const [first, second] = Array.isArray(args[0]) ? args[0] : args;
  const { port, host = "localhost" } =
    typeof first === "object" ? first : { port: first, host: typeof second === "string" ? second : undefined };
  if (Number(port) > 0 && isLoopback(host)) return connect.apply(this, args);
  process.nextTick(() => this.destroy(refusal(host)));
  return this;
};

for (const holder of [dns, dns.promises, dns.Resolver.prototype, dns.promises.Resolver.prototype]) {
  for (const name of Object.getOwnPropertyNames(holder).filter((one) => /^(lookup|resolve|reverse)/.test(one))) {
    const original = holder[name];
    holder[name] = function (host, ...rest) {
      if (name !== "lookup" || !isLoopback(host)) throw refusal(host);
      return original.call(this, host, ...rest);
    };
  }
}

// mcp-hub tries `curl` when its own request fails, and no preload reaches into that.
const { spawn } = childProcess.ChildProcess.prototype;
childProcess.ChildProcess.prototype.spawn = function (options) {
  if (options.file !== process.execPath) throw refusal(options.file);
  return spawn.call(this, options);
};

syncBuiltinESMExports();
