import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { onTestFinished } from "vitest";

export const PATH = "/services/T0000/B0000/aSecretOfTwentyFourChars";

export async function receiver() {
  const events = [];
  const server = createServer(async (request, response) => {
    events.push({ ...(await json(request)), path: request.url });
    response.end("ok");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { events, url: `http://127.0.0.1:${server.address().port}${PATH}` };
}
