// OpenAPI servers in a fleet: our own API, restarts, export and import.
import { expect, test } from "vitest";
import { stringify as toYaml } from "yaml";
import { textOf } from "../support/clients.mjs";
import { ADMIN_TOKEN } from "../support/fleet.mjs";
import { OAUTH_ENV } from "../support/oauth.mjs";
import { clientOf, ownFleet, sharedFleet } from "../support/vitest.mjs";
import { apiWith, compile, one, openApiOn, PETS } from "../support/openapi.mjs";

const fleet = sharedFleet({ env: OAUTH_ENV });
const { open } = openApiOn(fleet);

test("our own admin API becomes tools that manage the fleet", async () => {
  const spec = `${fleet.publicUrl}/api/v1/openapi.json`;
  const { peer, tools } = await open({ spec, headers: { Authorization: `Bearer ${ADMIN_TOKEN}` } });
  const { paths } = await fleet.get("/openapi.json");
  expect(Object.keys(tools)).toHaveLength(Object.values(paths).flatMap(Object.keys).length);
  for (const { inputSchema } of Object.values(tools)) expect(() => compile(inputSchema)).not.toThrow();

  expect(await peer.json("postRoutes", { slug: "Made By Tool", servers: [] })).toMatchObject({ slug: "made-by-tool" });
  await peer.call("patchRoutesBySlug", { slug: "made-by-tool", body: { description: "edited" } });
  expect((await fleet.get("/routes/made-by-tool")).description).toBe("edited");
  expect((await peer.json("getRoutes", { limit: 1 })).items).toHaveLength(1);
  expect(await peer.text("deleteRoutesBySlug", { slug: "made-by-tool" })).toBe("HTTP 204 No Content");
  expect(await peer.text("getRoutesBySlug", { slug: "made-by-tool" })).toMatch(/^HTTP 404 Not Found\n.*not_found/);

  const config = JSON.stringify({ mcpServers: { café: { command: "unused", disabled: true } } });
  const imported = await peer.call("postImport", { dryRun: true, body: Buffer.from(config).toString("base64") });
  expect(textOf(imported)).toContain('"name":"cafe"');
});

test("a restart of the server reads its description again, and one of the gateway keeps it working", async () => {
  const [own, api] = [await ownFleet(), await apiWith({ "/spec": one({}) })];
  const fetched = await own.addServer({ name: "fetched", spec: `${api.url}/spec` });
  const pasted = await own.addServer({ name: "pasted", spec: toYaml(PETS), url: api.url, operations: ["listPets"] });
  const route = await own.addRoute([fetched, pasted]);
  api.pages["/spec"] = one({ operationId: "walk" });
  await own.api("POST", "/servers/fetched/restart");
  await expect.poll((await clientOf(route)).toolNames).toEqual(["fetched__walk", "pasted__listPets"]);

  await own.stop();
  await own.start();
  const peer = await clientOf(route);
  expect(await peer.toolNames()).toEqual(["fetched__walk", "pasted__listPets"]);
  expect([(await peer.json("fetched__walk")).url, (await peer.json("pasted__listPets")).url]).toEqual([
    "/run",
    "/pets",
  ]);
});

test("an export holds no secret, and restores the servers on another gateway", async () => {
  const [first, second, api] = [await ownFleet(), await ownFleet(), await apiWith({ "/spec": one({}) })];
  const text = `${toYaml(one({ description: "Costs ${PRICE} or $${LESS}.\n```json\n{}\n```" }))}# The end.\n`;
  await first.addServer({ name: "fetched", spec: `${api.url}/spec?key=the-token` });
  await first.addServer({
    name: "pasted",
    spec: text,
    url: api.url,
    operations: ["run"],
    headers: { Key: "the-secret" },
  });
  const exported = await first.get("/export");
  expect(JSON.stringify(exported)).not.toMatch(/the-secret|the-token/);
  const again = await first.api("POST", "/import", exported);
  expect([again.servers.map(({ action }) => action), again.warnings]).toEqual([["unchanged", "unchanged"], []]);

  const form = new FormData();
  form.set("file", new Blob([JSON.stringify(exported)]));
  form.set("options", JSON.stringify({ values: { FETCHED__SPEC_KEY: "the-token", PASTED__KEY: "the-secret" } }));
  const headers = { authorization: `Bearer ${ADMIN_TOKEN}` };
  const imported = await (await fetch(`${second.url}/api/v1/import`, { method: "POST", headers, body: form })).json();
  expect(imported).toMatchObject({ warnings: [], placeholders: [{ isFilled: true }, { isFilled: true }] });
  await second.waitForStatus("fetched", "ready");
  expect(await second.waitForStatus("pasted", "ready")).toMatchObject({ spec: text, operations: ["run"] });
  expect(api.requests.at(-1).url).toBe("/spec?key=the-token");
  const peer = await clientOf(await second.addRoute(["pasted"]));
  await peer.call("pasted__run");
  expect(api.requests.at(-1).headers.key).toBe("the-secret");
  expect(await second.get("/export")).toMatchObject({ mcpServers: exported.mcpServers });
});

test("importing a description itself says how to add it", async () => {
  const { status, body } = await fleet.request("POST", "/import", toYaml(PETS));
  expect([status, body.error.message]).toEqual([400, expect.stringContaining("This is an API description")]);
});
