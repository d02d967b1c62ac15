// Each person's own values for a server, and headers that a client brings.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { describeApi } from "../fixtures/http-api.mjs";
import { ideOf, OAUTH_ENV, signInFor, withToken } from "../support/oauth.mjs";
import { apiWith } from "../support/openapi.mjs";
import { sendModern } from "../support/raw.mjs";
import { isRunning, stdioFixture } from "../support/servers.mjs";
import { Visitor } from "../support/visitor.mjs";
import { ALL_CAPABILITIES } from "../support/clients.mjs";
import { clientOf, remoteFixture, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet({ env: OAUTH_ENV });

const TOKEN = "${personal:TOKEN}";
const personal = { TOKEN: { title: "Shop token", help: "Under Settings at the shop." } };
const withVariable = (options) => ({ ...stdioFixture(options), env: { TOKEN }, personal });
const pathOf = (route, holder = "me") => `/servers/${route.servers[0]}/personal/${holder}`;
const give = (route, holder, TOKEN) => fleet.api("PUT", pathOf(route, holder), { values: { TOKEN } });

async function memberOf(route, value) {
  const member = await Visitor.invited(fleet, { routes: [route] });
  const { id, key } = await member.api("POST", "/keys", { name: "own", routes: [route.slug] });
  const set = (TOKEN) => member.api("PUT", pathOf(route), { values: { TOKEN } });
  if (value) await set(value);
  return Object.assign(member, { set, keyId: id, route: withToken(route, key) });
}

/** What the server saw, or the text of the refusal. */
async function inspect(route, name = "inspect") {
  const { result, error } = await sendModern(route, "tools/call", { name, arguments: {} });
  return result?.content && !result.isError ? JSON.parse(result.content[0].text) : JSON.stringify(error ?? result);
}

describe("personal values", () => {
  test.each(["caller", "session"])("each person's calls run with their own, isolated by %s", async (isolation) => {
    const { command, args } = stdioFixture();
    const settings = { command, args: [...args, `--token=${TOKEN}`], env: { TOKEN: `is ${TOKEN}` }, personal };
    const route = await fleet.addPassThrough({ ...settings, isolation });
    await give(route, "catalog", "for-listing");
    const people = [await memberOf(route, "of ada --admin"), await memberOf(route, "$& ${personal:TOKEN}")];
    const clients = await Promise.all(people.map((one) => clientOf(one.route)));
    const seen = await Promise.all([...clients, ...clients].map((client) => client.json("inspect")));
    const expected = ["of ada --admin", "$& ${personal:TOKEN}"].map((value) => [`is ${value}`, [`--token=${value}`]]);
    expect(seen.map(({ env, argv }) => [env.TOKEN, argv.slice(1)])).toEqual([...expected, ...expected]);
  });

  test("a remote server gets them in a header and in the query, and nothing without a caller", async () => {
    const requests = [];
    const { url } = await remoteFixture({ guard: (request) => requests.push(request) });
    const headers = { authorization: `Bearer ${TOKEN}` };
    const route = await fleet.addPassThrough({ url: `${url}?v=1&token=${TOKEN}`, headers, personal });
    expect(new Set(requests.map((one) => `${one.url} ${one.headers.authorization}`))).toEqual(
      new Set(["/mcp?v=1 undefined"]),
    );
    const ada = await memberOf(route, "a&admin=1#é /");
    expect((await inspect(ada.route)).headers.authorization).toBe("Bearer a&admin=1#é /");
    expect(Object.fromEntries(new URL(requests.at(-1).url, url).searchParams)).toEqual({
      v: "1",
      token: "a&admin=1#é /",
    });
  });

  test("an OpenAPI server gets each caller's", async () => {
    const api = await apiWith();
    const spec = JSON.stringify(describeApi({ "/pets": { get: { operationId: "pets" } } }));
    const settings = { spec, url: `${api.url}?key=${TOKEN}`, headers: { "x-token": TOKEN }, personal };
    const route = await fleet.addPassThrough(settings);
    const people = [await memberOf(route, "of-ada"), await memberOf(route, "of-bob")];
    for (const one of [...people, people[0]]) await inspect(one.route, "pets");
    expect(api.requests.map(({ url, headers }) => `${url} ${headers["x-token"]}`)).toEqual(
      ["of-ada", "of-bob", "of-ada"].map((value) => `/pets?key=${value} ${value}`),
    );
    expect(await inspect((await memberOf(route)).route, "pets")).toContain("/connect/");
    expect(api.requests).toHaveLength(3);
  });

  test("a caller without one gets a link, never the catalog's value, and may list the tools", async () => {
    const route = await fleet.addPassThrough(withVariable());
    await give(route, "catalog", "for-listing");
    const [link, ada] = [`${fleet.publicUrl}/connect/${route.servers[0]}`, await memberOf(route)];
    const plain = await clientOf(ada.route);
    expect(await plain.toolNames()).toContain("inspect");
    expect(await plain.text("inspect")).toContain(`It needs your own Shop token. Enter your values at ${link} `);
    const asking = await clientOf(ada.route, { capabilities: ALL_CAPABILITIES });
    await expect(asking.call("inspect")).rejects.toMatchObject({ code: -32042, elicitations: [{ url: link }] });
    expect(await inspect(route)).toContain(`${link}?key=${route.keyId}`);

    await ada.set("of-ada");
    const signedIn = withToken(
      route,
      await signInFor(ada, await ideOf(fleet), { url: `${fleet.publicUrl}/mcp/${route.slug}` }),
    );
    expect([(await plain.json("inspect")).env.TOKEN, (await inspect(signedIn)).env.TOKEN]).toEqual([
      "of-ada",
      "of-ada",
    ]);
    expect((await fleet.get(`/servers/${route.servers[0]}`)).status).toBe("ready");
  });

  test("a change or a removal holds from the next call, on every node, and ends the old process", async () => {
    const route = await fleet.addPassThrough(withVariable());
    const ada = await memberOf(route, "the-first");
    const everywhere = () => Promise.all(fleet.nodes.map((node) => inspect(fleet.at(node, ada.route))));
    const first = await everywhere();
    await ada.set("the-second");
    const second = await everywhere();
    expect([...first, ...second].map(({ env }) => env.TOKEN)).toEqual(
      ["the-first", "the-second"].flatMap((value) => fleet.nodes.map(() => value)),
    );
    await ada.api("DELETE", pathOf(route));
    for (const refusal of await everywhere()) expect(refusal).toContain("/connect/");
    await expect.poll(() => [...first, ...second].filter(({ pid }) => isRunning(pid))).toEqual([]);
  });

  test("a call uses its key's, else its user's, else a group's", async () => {
    const route = await fleet.addPassThrough(withVariable());
    const ada = await memberOf(route);
    await fleet.api("POST", "/groups", { name: "Shop / Staff" });
    await fleet.api("PATCH", `/users/${ada.id}`, { groups: ["Shop / Staff"] });
    const used = [];
    for (const step of [
      () => give(route, `group:${encodeURIComponent("Shop / Staff")}`, "of-the-group"),
      () => ada.set("of-ada"),
      () => give(route, `key:${ada.keyId}`, "of-the-key"),
      () => fleet.api("DELETE", pathOf(route, `key:${ada.keyId}`)),
      () => fleet.api("DELETE", pathOf(route, `user:${ada.id}`)),
    ]) {
      await step();
      used.push((await inspect(ada.route)).env.TOKEN);
    }
    expect(used).toEqual(["of-the-group", "of-ada", "of-the-key", "of-ada", "of-the-group"]);
    await fleet.api("PATCH", `/users/${ada.id}`, { groups: [] });
    expect(await inspect(ada.route)).toContain("/connect/");
  });

  test("they are in no answer, log, export or file, even when the server repeats them", async () => {
    const route = await fleet.addPassThrough(withVariable({ leakVariable: "TOKEN" }));
    const [name, ada] = [route.servers[0], await memberOf(route, "MARKER-of-ada")];
    expect((await inspect(ada.route)).env.TOKEN).toBe("MARKER-of-ada");
    await ada.request("PUT", pathOf(route), { values: { MARKER_misplaced: "x" } });
    const [call] = (await fleet.get(`/calls?route=${route.slug}`)).items;
    const paths = [
      `/calls/${call.id}`,
      `/servers/${name}`,
      `/servers/${name}/personal`,
      "/export?secrets=true",
      "/audit",
    ];
    const logs = async () =>
      (await Promise.all(fleet.nodes.map((node) => node.request("GET", `/servers/${name}/log`))))
        .map(({ text }) => text)
        .join();
    await expect.poll(logs).toContain("Using ********");
    const shown = await Promise.all(paths.map(async (path) => JSON.stringify(await fleet.get(path))));
    const own = JSON.stringify(await ada.api("GET", "/personal-values"));
    const files = readdirSync(fleet.dataDir, { recursive: true })
      .map((file) => join(fleet.dataDir, file))
      .filter((file) => statSync(file, { throwIfNoEntry: false })?.isFile());
    for (const text of [
      ...shown,
      own,
      await logs(),
      fleet.output,
      ...files.map((file) => readFileSync(file, "latin1")),
    ])
      expect(text).not.toContain("MARKER");
    expect((await fleet.get(`/audit?target=${name}`)).items).toContainEqual(
      expect.objectContaining({ details: expect.objectContaining({ name: ada.email, values: ["TOKEN"] }) }),
    );
  });

  test("one person's wrong value is their failure alone", async () => {
    const { url } = await remoteFixture({ requiredHeader: ["authorization", "right-token"] });
    const server = await fleet.addServer({ url, headers: { authorization: TOKEN }, personal }, "needs-auth");
    const route = await fleet.addRoute([server], { prefix: false });
    await give(route, "catalog", "right-token");
    await fleet.waitForStatus(server.name, "ready");
    const [ada, bob] = [await memberOf(route, "right-token"), await memberOf(route, "wrong-token")];
    for (let count = 0; count < 6; count++) expect(await inspect(bob.route)).toMatch(/with your values.*\/connect\//);
    expect((await inspect(ada.route)).headers.authorization).toBe("right-token");
    expect((await fleet.get(`/servers/${server.name}`)).status).toBe("ready");
  });

  test("they do not follow a server to another host", async () => {
    const [first, second] = [await remoteFixture(), await remoteFixture()];
    const route = await fleet.addPassThrough({ url: first.url, headers: { "x-token": TOKEN }, personal });
    const ada = await memberOf(route, "of-ada");
    await fleet.api("PATCH", `/servers/${route.servers[0]}`, { url: second.url, headers: { "x-token": TOKEN } });
    await fleet.waitForStatus(route.servers[0], "ready");
    expect(await inspect(ada.route)).toContain("/connect/");
  });

  test("a member sees to their own only, and an admin cannot set a person's", async () => {
    const route = await fleet.addPassThrough(withVariable());
    const [ada, stranger] = [await memberOf(route), await Visitor.invited(fleet)];
    const values = { values: { TOKEN: "x" } };
    for (const holder of ["catalog", `key:${ada.keyId}`, `user:${stranger.id}`, "group:any"])
      expect((await ada.request("PUT", pathOf(route, holder), values)).status).toBe(403);
    expect((await stranger.request("PUT", pathOf(route), values)).status).toBe(404);
    expect((await fleet.request("PUT", pathOf(route, `user:${ada.id}`), values)).status).toBe(400);
    expect((await fleet.get(`/servers/${route.servers[0]}/personal`)).items).toEqual([]);
  });

  test("a value that would be more than a value is refused, and the old one stays", async () => {
    const { command, args } = stdioFixture();
    const route = await fleet.addPassThrough({ command, args: [...args, TOKEN], personal });
    const ada = await memberOf(route, "fine");
    for (const values of [
      { TOKEN: "--admin" },
      { TOKEN: "@flags" },
      { TOKEN: "a\nb" },
      { TOKEN: "a\0b" },
      { TOKEN: " " },
      { TOKEN: 1 },
      { OTHER: "x" },
    ]) {
      const { status, body } = await ada.request("PUT", pathOf(route), { values });
      expect([status, Object.keys(body.error.fields)]).toEqual([400, [`values.${Object.keys(values)[0]}`]]);
    }
    expect((await inspect(ada.route)).argv.at(-1)).toBe("fine");
    const remote = await fleet.addPassThrough({ url: (await remoteFixture()).url, headers: { a: TOKEN }, personal });
    expect((await fleet.request("PUT", pathOf(remote, "catalog"), { values: { TOKEN: "a\r\nb: c" } })).status).toBe(
      400,
    );
  });

  test.each([
    [{ command: TOKEN }, "but not here"],
    [{ command: "x", args: [`--${TOKEN}`] }, "flag's name"],
    [{ command: "sh", args: ["-c", `run ${TOKEN}`] }, "Inside a script"],
    [{ command: "bash", args: ["-euo", "pipefail", "-c", `A=${TOKEN} run`] }, "Inside a script"],
    [{ command: "sh", args: ["-c", "--", `run ${TOKEN}`] }, "Inside a script"],
    [{ command: "env", args: ["node", "--import", "tsx", "-e", TOKEN] }, "Inside a script"],
    [{ command: "node", args: [TOKEN] }, "Inside a script"],
    [{ command: "npx", args: ["-y", `server@${TOKEN}`] }, "as a package"],
    [{ command: "uvx", args: [`--from=${TOKEN}`, "server"] }, "as a package"],
    [{ command: "x", env: { npm_config_registry: TOKEN } }, "their own code"],
    [{ command: "x", env: { NODE_OPTIONS: TOKEN } }, "their own code"],
    [{ command: "x", env: { API: `https://${TOKEN}/v1` } }, "choose the host"],
    [{ url: `http://127.0.0.1:9/${TOKEN}` }, "value of the query"],
    [{ url: `http://127.0.0.1:9/?${TOKEN}=1` }, "value of the query"],
    [{ command: "x", env: { A: "${personal:OTHER}", TOKEN } }, "Add OTHER"],
    [{ command: "x" }, "Nothing uses it"],
    [{ command: "x", env: { TOKEN }, isolation: "shared" }, "isolation"],
  ])("the settings %j are refused", async (settings, cause) => {
    const { status, text } = await fleet.request("POST", "/servers", {
      name: "no",
      enabled: false,
      personal,
      ...settings,
    });
    expect([status, text]).toEqual([400, expect.stringContaining(cause)]);
  });

  test.each([
    { command: "npx", args: ["-y", "server", "-p", TOKEN] },
    { command: "uvx", args: ["--from", "package", "server", TOKEN] },
    { command: "python3", args: ["-m", "server", "-c", TOKEN] },
    { command: "sh", args: ["-c", 'exec server "$0"', TOKEN] },
    { command: "x", env: { HTTPS_PROXY: `http://me:${TOKEN}@127.0.0.1:9` } },
  ])("the settings %j are taken", async (settings) => {
    expect(await fleet.addServer({ enabled: false, personal, ...settings }, "disabled")).toMatchObject({ personal });
  });

  test("a definition that repeats one is masked among the changes", async () => {
    const route = await fleet.addPassThrough(withVariable());
    const client = await clientOf((await memberOf(route, "MARKER-of-ada")).route);
    await client.call("add_tool", { name: "for_MARKER-of-ada" });
    const changes = async () => JSON.stringify(await fleet.get(`/servers/${route.servers[0]}/changes`));
    await expect.poll(changes).toContain("for_********");
    expect(await changes()).not.toContain("MARKER");
  });

  test("the settings come back whole from an export", async () => {
    const { name } = await fleet.addServer({ ...withVariable(), enabled: false }, "disabled");
    const entry = (await fleet.get("/export")).mcpServers[name];
    await fleet.api("POST", "/import", { mcpServers: { copy: entry } });
    expect(await fleet.get("/servers/copy")).toMatchObject({ personal, env: { TOKEN } });
  });
});

describe("forwardHeaders", () => {
  const bringing = (route, headers) => ({ ...route, headers: { ...route.headers, ...headers } });

  test.each([
    ["legacy", "shared"],
    ["legacy", "caller"],
    ["modern", "shared"],
  ])("callers with different values never share a connection to a %s server that is %s", async (era, isolation) => {
    const { url } = await remoteFixture({ era });
    const route = await fleet.addPassThrough({ url, isolation, forwardHeaders: ["X-Token"] });
    const values = ["of-ada", "of-bob", undefined, "of-ada"];
    const callers = values.map((value) => bringing(route, { "x-other": "no", ...(value && { "x-token": value }) }));
    const clients = await Promise.all(callers.map((one) => clientOf(one)));
    const seen = await Promise.all([
      ...callers.map((one) => inspect(one)),
      ...clients.map((one) => one.json("inspect")),
    ]);
    expect(seen.map(({ headers }) => [headers["x-token"], headers["x-other"]])).toEqual(
      [...values, ...values].map((value) => [value, undefined]),
    );
    const sessions = seen.map(({ headers }) => [headers["mcp-session-id"] ?? headers["x-token"], headers["x-token"]]);
    for (const [session, value] of sessions) expect(new Map(sessions).get(session)).toBe(value);
  });

  test("our own credential is never passed on, in whichever header it came", async () => {
    const { url } = await remoteFixture();
    const route = await fleet.addPassThrough({ url, forwardHeaders: ["authorization", "x-api-key"] });
    const ada = await memberOf(route);
    const tokens = await signInFor(ada, await ideOf(fleet), { url: `${fleet.publicUrl}/mcp/${route.slug}` });
    for (const caller of [
      route,
      bringing(route, { "x-api-key": route.key }),
      bringing(route, { "x-api-key": `key="${route.key}"` }),
      withToken(route, tokens),
    ]) {
      const { headers } = await inspect(caller);
      expect([headers.authorization, headers["x-api-key"]]).toEqual([undefined, undefined]);
    }
    const { headers } = await inspect({
      ...route,
      headers: { "x-api-key": route.key, authorization: "Bearer MARKER-own" },
    });
    expect([headers.authorization, headers["x-api-key"]]).toEqual(["Bearer MARKER-own", undefined]);
    const [call] = (await fleet.get(`/calls?route=${route.slug}`)).items;
    expect(JSON.stringify(await fleet.get(`/calls/${call.id}`))).not.toContain("MARKER");
  });

  test("a header that a client brings stands in for a personal value", async () => {
    const settings = { headers: { "x-token": TOKEN }, personal, forwardHeaders: ["x-token"] };
    const route = await fleet.addPassThrough({ url: (await remoteFixture()).url, ...settings });
    expect((await inspect(bringing(route, { "x-token": "brought" }))).headers["x-token"]).toBe("brought");
    expect(await inspect(route)).toContain("/connect/");
  });

  test.each(["Host", "cookie", "mcp-session-id", "content-length", "a b"])("%s cannot be forwarded", async (name) => {
    const settings = { name: "no", url: "http://127.0.0.1:9/mcp", enabled: false, forwardHeaders: [name] };
    expect((await fleet.request("POST", "/servers", settings)).status).toBe(400);
  });
});
