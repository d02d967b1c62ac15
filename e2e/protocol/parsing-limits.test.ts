// Outside input that would take any time or memory ends its worker, and nothing else.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeApi } from "../fixtures/http-api.mjs";
import { ROOT, temporaryDirectory, until } from "../support/fleet.mjs";
import { asText, bodyOf, PETS, ref, string } from "../support/openapi.mjs";
import { ownFleet, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet({ env: { FLEET_PARSE_MEMORY_MB: "48" } });
const preview = (gateway, spec) => gateway.request("POST", "/openapi-previews", { spec: asText(spec) });
const times = (length, make) => Array.from({ length }, (_, at) => make(at));
const serversNamed = (names) => ({
  mcpServers: Object.fromEntries(names.map((name) => [name, { url: "http://127.0.0.1:9/mcp", enabled: false }])),
});

/** Operations that share nine levels of references, each of ten properties. */
function intricate(operations) {
  const level = (at) => ({ properties: Object.fromEntries(times(10, (field) => [`f${field}`, ref(`L${at + 1}`)])) });
  const schemas = { ...Object.fromEntries(times(9, (at) => [`L${at}`, level(at)])), L9: string };
  const paths = times(operations, (at) => [`/p${at}`, { post: { requestBody: bodyOf(ref("L0")) } }]);
  return describeApi(Object.fromEntries(paths), { components: { schemas } });
}

test("all operations of a description share one limit of time, and the next description is read", async () => {
  const own = await ownFleet({ env: { FLEET_PARSE_TIMEOUT_MS: "4000" } });
  const { status, text } = await preview(own, intricate(20_000));
  expect([status, text]).toEqual([400, expect.stringMatching(/longer than 4 s.*FLEET_PARSE_TIMEOUT_MS/)]);
  expect((await preview(own, PETS)).status).toBe(200);
});

test("a description that needs too much memory fails its server, and the next is read", async () => {
  const url = "http://127.0.0.1:9";
  const spec = asText({ ...PETS, "x-filler": times(1_000_000, () => ({})) });
  const { name, error } = await fleet.addServer({ spec, url }, "failed");
  await fleet.api("DELETE", `/servers/${name}`);
  expect(error).toMatch(/more than 48 MB.*FLEET_PARSE_MEMORY_MB/);
  expect((await fleet.addServer({ spec: asText(PETS), url })).status).toBe("ready");
});

test("aliases that stand for gigabytes of text are refused wherever they are", async () => {
  const lists = times(9, (at) => `  - &a${at + 1} [${times(10, () => `*a${at}`).join()}]`).join("\n");
  const spec = `openapi: 3.0.0\nx-lists:\n  - &a0 text\n${lists}\npaths: {/a: {get: {parameters: [{name: a, in: *a9}]}}}`;
  const { error } = await fleet.addServer({ spec, url: "http://127.0.0.1:9" }, "failed");
  expect(error).toMatch(/FLEET_PARSE_MEMORY_MB|not valid/);
});

test("a config that needs too much memory is refused, and the next is imported", async () => {
  const refused = await fleet.request("POST", "/import", `{"mcpServers": {}, "x": [${"[],".repeat(2_000_000)} 0]}`);
  expect([refused.status, refused.text]).toEqual([413, expect.stringContaining("FLEET_PARSE_MEMORY_MB")]);
  expect((await fleet.api("POST", "/import", serversNamed(["after"]))).servers[0].action).toBe("create");
});

test("of two imports of one config at once, the later finds it there", async () => {
  const config = serversNamed(times(30, (at) => `twice-${at}`));
  const results = await Promise.all(times(2, () => fleet.api("POST", "/import", config)));
  expect(results.map(({ servers }) => servers[29].action).sort()).toEqual(["create", "unchanged"]);
});

test("a worker that dies fails only its own job", async () => {
  const PROBE_FILE = join(temporaryDirectory(), "probe");
  const NODE_OPTIONS = `--require ${JSON.stringify(join(ROOT, "e2e/fixtures/thread-probe.cjs"))}`;
  const own = await ownFleet({ env: { PROBE_FILE, NODE_OPTIONS } });
  const previewing = preview(own, intricate(20_000));
  await until(() => own.output.includes("a description worker has started"));
  writeFileSync(PROBE_FILE, "terminate");
  own.child.kill("SIGUSR2");
  expect((await previewing).text).toContain("The description worker ended");
  expect((await preview(own, PETS)).status).toBe(200);
});
