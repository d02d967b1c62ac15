// `mcp-fleet connect` without a key.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { beforeAll, expect, test } from "vitest";
import { CLI, temporaryDirectory } from "../support/fleet.mjs";
import { OAUTH_ENV } from "../support/oauth.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { Visitor } from "../support/visitor.mjs";
import { clientOf, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet({ env: OAUTH_ENV });
let route, admin;

beforeAll(async () => {
  const server = await fleet.addServer({ name: "probe", ...stdioFixture() });
  route = await fleet.addRoute([server], { prefix: false, tools: { "probe/remember": { scopes: ["write"] } } });
  admin = await Visitor.signedIn(fleet);
});

/** `visit` is given each link that the command prints. */
function bridge(dataDir, visit, ...flags) {
  const env = { FLEET_DATA_DIR: dataDir, BROWSER: join(dataDir, "no-such-browser") };
  const transport = new StdioClientTransport({
    command: process.execPath,
    args: [CLI, "connect", route.url, ...flags],
    env,
    stderr: "pipe",
  });
  transport.stderr.on("data", (chunk) =>
    [...String(chunk).matchAll(/Sign in at (\S+)/g)].forEach(([, link]) => visit(new URL(link))),
  );
  return clientOf({ transport });
}

test("signs in once in the browser, keeps the tokens privately, and steps up", async () => {
  const [dataDir, links] = [temporaryDirectory(), []];
  const visit = async (link) => links.push(link) && fetch(await admin.consent(link));
  expect(await (await bridge(dataDir, visit)).text("echo", { message: "hello" })).toBe("hello");
  const [file] = readdirSync(join(dataDir, "connect"));
  expect(statSync(join(dataDir, "connect", file)).mode & 0o077).toBe(0);

  const second = await bridge(dataDir, visit);
  expect([await second.text("echo", { message: "again" }), links.length]).toEqual(["again", 1]);
  expect([await second.text("remember", { value: "x" }), links.length]).toEqual(["x", 2]);
  expect(links[1].searchParams.get("scope").split(" ")).toEqual(expect.arrayContaining(["mcp", "write"]));
});

test("with a given client, short-lived tokens are refreshed without another sign-in", async () => {
  const { client_id } = await fleet.api("POST", "/oauth-clients", {
    redirect_uris: ["http://127.0.0.1/callback"],
    token_endpoint_auth_method: "none",
    access_token_lifetime: 2,
  });
  let visits = 0;
  const peer = await bridge(
    temporaryDirectory(),
    async (link) => ++visits && fetch(await admin.consent(link)),
    "--client-id",
    client_id,
  );
  const lastToken = async () => Date.parse((await fleet.get(`/oauth-clients/${client_id}`)).lastUsedAt);
  const first = await lastToken();
  await expect
    .poll(() => peer.call("echo", { message: "x" }).then(lastToken), { interval: 300 })
    .toBeGreaterThan(first + 2000);
  expect(visits).toBe(1);
});

test("signs in with a device code", async () => {
  const peer = await bridge(
    temporaryDirectory(),
    (link) => admin.confirmDevice(link.searchParams.get("user_code")),
    "--device",
  );
  expect(await peer.text("echo", { message: "hello" })).toBe("hello");
});

test("a denial reaches the client as an error that says so", async () => {
  const deny = async (link) => fetch(await admin.consent(link, { decision: "deny" }));
  await expect(bridge(temporaryDirectory(), deny)).rejects.toThrow("access_denied");
});

test("after a revocation, only the client's next request starts a sign-in", async () => {
  let visits = 0;
  const peer = await bridge(temporaryDirectory(), async (link) => ++visits && fetch(await admin.consent(link)));
  for (const { id } of (await fleet.get("/grants")).items) await fleet.api("DELETE", `/grants/${id}`);
  const refreshesRefused = async () =>
    (await fleet.get("/refusals")).items.filter(({ error }) => error === "invalid_grant");
  await expect.poll(refreshesRefused, { timeout: 10_000 }).not.toEqual([]);
  await sleep(500);
  expect(visits).toBe(1);
  expect([await peer.text("echo", { message: "back" }), visits]).toEqual(["back", 2]);
});
