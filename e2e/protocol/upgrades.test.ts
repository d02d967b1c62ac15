import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { stdioFixture } from "../support/servers.mjs";
import { temporaryDirectory, until } from "../support/fleet.mjs";
import { followJob, publishNotes, runJob, serveMcpRegistry } from "../support/mcp-registry.mjs";
import { serveNpmRegistry } from "../support/npm-registry.mjs";
import { Visitor } from "../support/visitor.mjs";
import { clientOf, remoteFixture, sharedFleet } from "../support/vitest.mjs";

const registries = { npm: await serveNpmRegistry(), registry: await serveMcpRegistry() };
const { npm, registry } = registries;
const fleet = sharedFleet({ env: { npm_config_registry: npm.url, HOME: temporaryDirectory() } });
beforeAll(() => fleet.api("PATCH", "/settings", { registries: [{ url: registry.url }] }));
afterAll(() => (npm.close(), registry.close()));

async function installed(server, { fields, values, routeSettings } = {}) {
  const folder = temporaryDirectory();
  const name = publishNotes(registries, server, { version: "1.0.0" }, fields);
  expect(await runJob(fleet, "install", { name, values, sandbox: { read: [folder] } })).toMatchObject({
    state: "done",
  });
  const route = await fleet.addRoute([server], { prefix: false, ...routeSettings });
  const release = (more, own = fields) => publishNotes(registries, server, { version: "2.0.0", ...more }, own);
  return { name, route, folder, release, ...(await clientOf(route)) };
}

const switchTo = async ({ id }, body) =>
  followJob(fleet, "upgrade", await fleet.api("POST", `/upgrades/${id}/switch`, body));

/** Calls every few milliseconds until it is stopped, and gives the versions that answered. */
function keepCalling(json) {
  const versions = [];
  let isStopped = false;
  const calling = (async () => {
    for (; !isStopped; await sleep(5)) versions.push(await json("about").then(({ version }) => version, String));
  })();
  return async () => ((isStopped = true), await calling, [...new Set(versions)]);
}

test("a server shows a newer version, and when its own was deprecated or withdrawn", async () => {
  const { name, release } = await installed("watched");
  const update = async () => (
    await fleet.api("POST", "/discover/refresh"),
    (await fleet.get("/servers/watched")).update
  );
  release({ version: "1.1.0-beta.1" });
  expect(await update()).toBeNull();
  release({ version: "1.10.0" });
  release({ version: "1.9.0" });
  expect(await update()).toEqual({ version: "1.10.0", status: "active", statusMessage: null });
  registry.mark(name, "1.0.0", "deprecated", "It leaks.");
  expect(await update()).toMatchObject({ status: "deprecated", statusMessage: "It leaks." });
  registry.drop(name);
  expect(await update()).toMatchObject({ version: null, status: "deleted" });
});

test("the new version is tried beside the old, compared and checked, and the switch fails no call", async () => {
  const tools = { "busy/write": { enabled: false }, "busy/read": { name: "read_note" } };
  const { route, folder, release, json, text, toolNames } = await installed("busy", {
    routeSettings: { tools, holdDestructive: true },
  });
  await fleet.api("PATCH", "/servers/busy", { review: "changes" });
  const check = (name, place, tool, expectations) =>
    fleet.api("POST", "/checks", { name, ...place, tool, expect: expectations });
  await check("version", { server: "busy" }, "about", { contains: '"2.0.0"', maxMs: 60_000 });
  await check("renamed", { route: route.slug }, "read_note", { contains: "milk" });
  await check("erases", { server: "busy" }, "erase");
  release({ adds: ["erase"], drops: ["write"], reading: "Reads a note aloud." });

  const [stop, longCall] = [keepCalling(json), text("wait", { file: join(folder, "go") })];
  const job = await runJob(fleet, "upgrade", { server: "busy" });
  expect(job).toMatchObject({
    ...{ state: "ready", from: "1.0.0", version: "2.0.0" },
    changes: [
      { name: "read", change: "changed", diff: expect.stringMatching(/\+.*aloud/) },
      { name: "write", change: "removed" },
      { name: "erase", change: "added" },
    ],
    rules: [
      { route: route.slug, tool: "read" },
      { tool: "write", effect: expect.stringContaining("gone") },
      { tool: "erase", effect: expect.stringContaining("held") },
    ],
    checks: [
      { name: "version", state: "passed" },
      { name: "renamed", state: "passed" },
      { name: "erases", state: "skipped" },
    ],
  });
  expect([(await json("about")).version, await toolNames()]).toEqual(["1.0.0", ["about", "read_note", "wait"]]);

  expect(await switchTo(job)).toMatchObject({ state: "done" });
  expect((await json("about")).version).toBe("2.0.0");
  writeFileSync(join(folder, "go"), "");
  expect([await longCall, await stop(), await text("read_note")]).toEqual(["1.0.0", ["1.0.0", "2.0.0"], "Buy milk."]);
  expect(await toolNames()).toContain("erase");
  expect(await fleet.get("/servers/busy")).toMatchObject({ update: null, counts: { pendingChanges: 0 } });
  expect((await fleet.get("/audit?action=upgrade.switch")).items[0]).toMatchObject({
    target: "busy",
    details: { was: { version: "1.0.0" } },
  });
});

test("a check that fails on the new version stops the switch, and restoring the old one fails no call", async () => {
  const { release, json, text } = await installed("checked");
  const { id } = await fleet.api("POST", "/checks", {
    name: "milk",
    server: "checked",
    tool: "read",
    expect: { contains: "milk" },
  });
  await fleet.api("POST", `/checks/${id}/run`);
  release({ answer: "Nothing." });
  const job = await runJob(fleet, "upgrade", { server: "checked" });
  expect(job.checks).toMatchObject([{ state: "failed", failedBefore: false }]);
  await expect(switchTo(job)).rejects.toThrow(/409.*milk/);
  expect((await fleet.get("/servers/checked")).checks).toEqual({ total: 1, failing: 0 });
  await switchTo(job, { force: true });
  expect(await text("read")).toBe("Nothing.");

  const [earlier] = (await fleet.get("/servers/checked/versions")).items;
  expect(earlier).toMatchObject({ version: "1.0.0", differs: ["args", "source"] });
  const stop = keepCalling(json);
  await fleet.api("POST", `/servers/checked/versions/${earlier.id}/restore`);
  await until(async () => (await text("read")) === "Buy milk.");
  expect((await stop()).filter((one) => !/^\d/.test(one))).toEqual([]);
});

test("a version that does not start, on trial or after the switch, leaves the fleet as it was", async () => {
  const { release, folder, json } = await installed("fragile");
  const [before, stop] = [await fleet.get("/export"), keepCalling(json)];
  release({ failsOn: true });
  const broken = await runJob(fleet, "upgrade", { server: "fragile" });
  expect(broken).toMatchObject({ state: "failed", error: expect.stringContaining("cannot be opened") });
  await expect(switchTo(broken)).rejects.toThrow(/409/);

  release({ version: "3.0.0", failsOn: join(folder, "broken") });
  const job = await runJob(fleet, "upgrade", { server: "fragile" });
  writeFileSync(join(folder, "broken"), "");
  expect(await switchTo(job)).toMatchObject({
    state: "failed",
    error: expect.stringContaining("earlier version is back"),
  });
  await fleet.waitForStatus("fragile", "ready");
  expect([await stop(), await fleet.get("/export")]).toEqual([["1.0.0"], before]);
});

test("values and an admin's edits are carried over, what is new is asked for, and an edit meanwhile ends the trial", async () => {
  const [key, pass] = [
    { type: "named", name: "--who", isSecret: true, isRequired: true },
    { name: "PASS", isRequired: true },
  ];
  const fields = { packageArguments: [key], environmentVariables: [pass, { name: "OLD", value: "1" }] };
  const { release, json } = await installed("grown", { fields, values: { who: "hunter2-who", PASS: "hunter2-pass" } });
  const { args } = await fleet.get("/servers/grown");
  await fleet.api("PATCH", "/servers/grown", { args: [...args, "--verbose"], env: { OWN: "mine" } });
  release(
    {},
    {
      packageArguments: [{ type: "positional", value: "serve" }, key],
      environmentVariables: [pass, { name: "REGION", isRequired: true }],
    },
  );
  const shown = await fleet.request("POST", "/upgrade-previews", { server: "grown" });
  expect(shown.body).toMatchObject({ missing: ["REGION"], inputs: [{ name: "REGION" }] });
  expect(shown.text).not.toContain("hunter2");

  const request = { server: "grown", values: { REGION: "eu" } };
  const overtaken = await runJob(fleet, "upgrade", request);
  await fleet.api("PATCH", "/servers/grown", { description: "Edited." });
  await expect(switchTo(overtaken)).rejects.toThrow(/edited meanwhile/);
  await switchTo(await runJob(fleet, "upgrade", request));
  const about = await json("about");
  expect(about).toMatchObject({
    args: ["serve", "--who", "hunter2-who", "--verbose"],
    env: { PASS: "hunter2-pass", OWN: "mine", REGION: "eu" },
  });
  expect(about.env.OLD).toBeUndefined();
  expect((await fleet.request("GET", "/servers/grown")).text).not.toContain("hunter2");
});

test("a gateway that is killed during the switch still takes back a version that does not start", async () => {
  const { release, folder } = await installed("interrupted");
  release({ failsOn: join(folder, "broken") });
  const { id } = await runJob(fleet, "upgrade", { server: "interrupted" });
  writeFileSync(join(folder, "broken"), "");
  await fleet.api("POST", `/upgrades/${id}/switch`);
  await fleet.stop("SIGKILL");
  await fleet.start();
  await expect
    .poll(() => fleet.get("/servers/interrupted"))
    .toMatchObject({ status: "ready", source: { version: "1.0.0" } });
});

test("an upgrade starts from a version that an edit has pinned, and asks again for a choice that is gone", async () => {
  const mode = (...choices) => ({ environmentVariables: [{ name: "MODE", choices }] });
  const { release } = await installed("pinned", { fields: mode("a", "b"), values: { MODE: "a" } });
  release();
  release({ version: "3.0.0" }, mode("c"));
  expect((await fleet.api("PATCH", "/servers/pinned", { args: ["-y", "pinned@2.0.0"] })).source.version).toBe("2.0.0");
  const preview = (values) => fleet.api("POST", "/upgrade-previews", { server: "pinned", values });
  expect(await preview({})).toMatchObject({ missing: ["MODE"], inputs: [{ name: "MODE" }] });
  expect(await preview({ MODE: "c" })).toMatchObject({ launch: { args: ["-y", "pinned@3.0.0"] }, obstacles: [] });
});

test("a remote with people's own values is not moved to another host", async () => {
  const headers = [{ name: "X-Token", isSecret: true, isRequired: true }];
  const publish = (version, { url }) =>
    registry.publish({ name: "com.example/moved", version, remotes: [{ type: "streamable-http", url, headers }] });
  await runJob(fleet, "install", {
    name: publish("1.0.0", await remoteFixture()),
    personal: ["X-Token"],
    values: { "X-Token": "mine" },
  });
  publish("2.0.0", await remoteFixture());
  await expect(runJob(fleet, "upgrade", { server: "moved" })).rejects.toThrow(/Install it as a new server/);
});

test("any server's earlier settings are restored with their secrets, which are never shown", async () => {
  await fleet.addServer({ ...stdioFixture(), name: "plain", env: { TOKEN: "first-secret" }, timeoutMs: 9000 });
  for (const patch of [{ env: { TOKEN: "second-secret", MORE: "1" }, timeoutMs: 8000 }, { name: "renamed" }])
    await fleet.api("PATCH", "/servers/plain", patch);
  const viewer = await Visitor.invited(fleet, { role: "viewer" });
  const { items } = await viewer.api("GET", "/servers/renamed/versions");
  expect(items).toMatchObject([
    { version: null, differs: ["timeoutMs", "env"], diff: expect.stringContaining("9000") },
  ]);
  expect(JSON.stringify(items)).not.toContain("-secret");
  const path = `/servers/renamed/versions/${items[0].id}/restore`;
  expect((await viewer.request("POST", path)).status).toBe(403);
  expect(await fleet.api("POST", path)).toMatchObject({ name: "renamed", timeoutMs: 9000 });
  const { env } = await (await clientOf(await fleet.addRoute(["renamed"], { prefix: false }))).json("inspect");
  expect([env.TOKEN, env.MORE]).toEqual(["first-secret", undefined]);
  expect((await fleet.get("/servers/renamed/versions")).items).toHaveLength(2);
  await fleet.addServer({ ...stdioFixture(), name: "plain" });
  expect((await fleet.request("POST", path.replace("renamed", "plain"))).status).toBe(404);
});
