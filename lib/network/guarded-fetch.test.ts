import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { isPublicAddress, Outbound } from "./guarded-fetch";

async function serve(answer = (response) => response.end("ok")) {
  const seen = { connections: 0 };
  const server = createServer((_request, response) => answer(response)).on("connection", () => seen.connections++);
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return Object.assign(seen, { port: server.address().port, url: `http://127.0.0.1:${server.address().port}` });
}

const toLoopback = async () => [{ address: "127.0.0.1", family: 4 }];

test("private, link-local and mapped addresses are told from public ones", () => {
  const closed = [
    "127.0.0.1",
    "0.0.0.0",
    "10.1.2.3",
    "172.16.0.1",
    "192.168.0.1",
    "169.254.1.1",
    "100.64.0.1",
    "::1",
    "::",
    "fe80::1",
    "fd00::1",
    "::ffff:10.0.0.1",
    "::ffff:7f00:1",
    "64:ff9b::a00:1",
    "2002:a00:1::",
  ];
  expect(closed.filter(isPublicAddress)).toEqual([]);
  expect(["93.184.216.34", "2606:4700::1"].every(isPublicAddress)).toBe(true);
});

test("a name that resolves to a private address, or such an address in any spelling, is never dialled", async () => {
  const mock = await serve();
  for (const host of ["provider.example", "127.0.0.1", "0x7f.1", "2130706433", "[::ffff:127.0.0.1]"]) {
    for (const reach of [{}, { proxy: mock.url }, { trusted: ["https://127.0.0.1:1"] }])
      await expect(new Outbound(() => [], toLoopback).fetchFor(reach)(`https://${host}:${mock.port}/`)).rejects.toThrow(
        "is a private address",
      );
  }
  await expect(new Outbound(() => [], toLoopback).fetchFor()(`http://provider.example:${mock.port}/`)).rejects.toThrow(
    "does not use HTTPS",
  );
  expect(mock.connections).toBe(0);
});

test("the registered origin and an allowed host are reached, but no redirect is followed from there", async () => {
  const inner = await serve();
  const outer = await serve((response) => response.writeHead(302, { location: inner.url }).end());
  expect((await new Outbound(() => []).fetchFor({ trusted: [`${outer.url}/mcp`] })(outer.url)).status).toBe(302);
  const allowing = new Outbound(() => [`127.0.0.1:${outer.port}`]).fetchFor();
  expect((await allowing(outer.url)).status).toBe(302);
  await expect(allowing(inner.url)).rejects.toThrow("allowed hosts");
  expect(inner.connections).toBe(0);
});

test("an oversized answer is refused", async () => {
  const { url } = await serve((response) => response.end("x".repeat(2 ** 21)));
  await expect(new Outbound(() => ["127.0.0.1"]).fetchFor()(url)).rejects.toThrow("above 1048576 bytes");
});
