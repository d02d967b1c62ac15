import { expect, test } from "vitest";
import { until } from "../support/fleet.mjs";
import { serveMcpRegistry } from "../support/mcp-registry.mjs";
import { Visitor } from "../support/visitor.mjs";
import { closedAfterTest, ownFleet, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet();

async function use(options, gateway = fleet) {
  const registry = await closedAfterTest(serveMcpRegistry(options));
  await gateway.api("PATCH", "/settings", { registries: [{ url: registry.url }] });
  return registry;
}

const search = (words = "", gateway = fleet) =>
  until(async () => {
    const page = await gateway.get(`/discover?search=${encodeURIComponent(words)}`);
    return !page.registries.some(({ isSyncing }) => isSyncing) && page;
  });
const namesIn = async (words) => (await search(words)).items.map(({ name }) => name);
const refresh = () => fleet.api("POST", "/discover/refresh");

test("the official registry is the default, and one is contacted only once Discover is opened", async () => {
  expect((await fleet.get("/settings")).registries).toEqual([{ url: "https://registry.modelcontextprotocol.io" }]);
  const registry = await use();
  await fleet.get("/servers");
  expect(registry.requests).toEqual([]);
  expect(await search()).toMatchObject({
    items: [],
    isBuiltIn: false,
    registries: [{ url: registry.url, error: null }],
  });
  const { registries } = await fleet.api("PATCH", "/settings", {
    registries: [{ url: `${registry.url}/v0.1/servers/` }],
  });
  expect(registries).toEqual([{ url: registry.url }]);
  expect((await fleet.request("PATCH", "/settings", { registries: [{ url: "https://a:b@example.com" }] })).status).toBe(
    400,
  );
});

test("all pages are read, and names rank above descriptions", async () => {
  const registry = await use({ pageSize: 7 });
  for (let at = 0; at < 60; at++) registry.publish({ name: `io.github.someone/filler-${at}` });
  registry.publish({ name: "org.example/viewer", description: "Shows GitHub issues. 100% Größe" });
  registry.publish({ name: "org.example/github", version: "1.0.0" });
  registry.publish({ name: "org.example/github", version: "2.0.0", repository: { url: "https://git.example.org/a" } });
  const { items, total } = await search("GITHUB");
  expect([items.length, total]).toEqual([50, 62]);
  expect(items[0]).toMatchObject({
    ...{ name: "org.example/github", title: "github", version: "2.0.0", status: "active" },
    ...{ publisher: "example.org", repository: "https://git.example.org/a" },
  });
  expect(await fleet.get("/discover?search=github&cursor=50")).toMatchObject({
    items: { length: 12 },
    nextCursor: null,
  });
  for (const words of ["issues shows", "GRÖßE", "100%", "%"])
    expect(await namesIn(words)).toEqual(["org.example/viewer"]);
  for (const words of ["_", "' OR 1=1 --", "\\"]) expect(await namesIn(words)).toEqual([]);
  expect((await search("filler-7")).items[0].publisher).toBe("github.com/someone");
});

test("deprecated entries say so, and those that are withdrawn or dropped go", async () => {
  const registry = await use();
  for (const name of ["kept", "old", "spam", "gone"]) registry.publish({ name: `com.example/${name}` });
  expect(await namesIn()).toHaveLength(4);
  registry.mark("com.example/old", "1.0.0", "deprecated", "Use kept.");
  registry.mark("com.example/spam", "1.0.0", "deleted", "Malware.");
  registry.drop("com.example/gone");
  await refresh();
  expect((await search()).items).toMatchObject([
    { name: "com.example/kept" },
    { status: "deprecated", statusMessage: "Use kept." },
  ]);
  expect((await fleet.get("/discover/entry?name=com.example/spam")).obstacle).toMatch(/withdrawn.*Malware/);
});

test("a page that fails once is read again, and a reading that breaks off withdraws nothing", async () => {
  const registry = await use({ pageSize: 2 });
  for (let at = 0; at < 6; at++) registry.publish({ name: `com.example/s${at}` });
  let failures = 1;
  registry.fault = (url) => url.searchParams.has("cursor") && failures-- > 0 && { status: 503 };
  expect(await namesIn()).toHaveLength(6);

  for (const [fault, cause] of [
    [{ status: 403 }, "HTTP 403"],
    [{ status: 200, body: "<html>" }, "did not answer with a list"],
    [{ status: 200, body: { servers: [], metadata: { nextCursor: "again" } } }, "in a circle"],
  ]) {
    registry.fault = (url) => url.searchParams.has("cursor") && fault;
    await refresh();
    expect(await search()).toMatchObject({ total: 6, registries: [{ error: expect.stringContaining(cause) }] });
  }
});

test("the copy answers while the registry is away, also after a restart", async () => {
  const own = await ownFleet();
  const registry = await use({}, own);
  registry.publish({
    name: "com.example/notes",
    remotes: [{ type: "streamable-http", url: "https://notes.example.com" }],
  });
  await search("", own);
  registry.close();
  await own.stop();
  await own.start();
  await own.api("POST", "/discover/refresh");
  expect(await search("notes", own)).toMatchObject({
    total: 1,
    isBuiltIn: false,
    registries: [{ error: expect.stringContaining("ECONNREFUSED") }],
  });
  expect((await own.get("/discover/entry?name=com.example/notes")).ways).toMatchObject([{ kind: "remote" }]);
});

test("with no copy and no registry, a built-in list is offered, and the cause given", async () => {
  (await use()).close();
  const { items, isBuiltIn, registries } = await search("files");
  expect([isBuiltIn, registries[0].error]).toEqual([true, expect.stringContaining("ECONNREFUSED")]);
  const { launch } = await fleet.api("POST", "/install-previews", { name: items[0].name, values: { folder: "/srv" } });
  expect(launch.args).toEqual(["-y", expect.stringMatching(/server-filesystem@\d/), "/srv"]);
});

test("what strangers wrote stays plain text, and one bad entry hides no other", async () => {
  const registry = await use();
  const odd = { title: "A\u202eB\u0000", description: "x\ud800\n y", icons: [{ src: "https://tracker.example.com" }] };
  registry.publish({
    name: "com.example/odd",
    ...odd,
    repository: { url: "javascript:alert(1)" },
    packages: [null, 3],
    remotes: "no",
  });
  registry.publish({ name: "no name!" });
  registry.publish({ name: "com.example/huge", more: "x".repeat(300_000) });
  const { items } = await search();
  expect(items).toMatchObject([{ title: "AB", description: "x y", repository: null }]);
  const entry = await fleet.request("GET", "/discover/entry?name=com.example/odd");
  expect(entry.body.obstacle).toContain("no package and no URL");
  expect(entry.text).not.toContain("tracker");
});

test("several registries are searched as one, and the copy of one that is removed goes", async () => {
  const [one, other] = [await use(), await closedAfterTest(serveMcpRegistry())];
  for (const registry of [one, other]) registry.publish({ name: "com.example/both" });
  await fleet.api("PATCH", "/settings", { registries: [{ url: one.url }, { url: other.url }] });
  expect((await search()).items.map(({ registry }) => registry).sort()).toEqual([one.url, other.url].sort());
  await fleet.api("PATCH", "/settings", { registries: [{ url: other.url }] });
  expect((await search()).items).toMatchObject([{ registry: other.url }]);
  const before = one.requests.length;
  const refused = await fleet.request("GET", `/discover/entry?name=com.example/both&registry=${one.url}`);
  expect([refused.status, one.requests.length]).toEqual([400, before]);
});

test("only an admin may use it", async () => {
  for (const role of ["member", "viewer"]) {
    const visitor = await Visitor.invited(fleet, { role });
    expect((await visitor.request("GET", "/discover")).status).toBe(403);
    expect((await visitor.request("POST", "/install-previews", { name: "a/b" })).status).toBe(403);
  }
});
