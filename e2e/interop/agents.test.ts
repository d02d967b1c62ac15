// Real agents, each set up with exactly what the Connect tab gives.
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { ADMIN_ENV } from "../support/browser.mjs";
import { runCommand } from "../support/commands.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { Visitor } from "../support/visitor.mjs";
import { ownFleet } from "../support/vitest.mjs";
import { AGENT_IDS, agentOf } from "./support/agents.mjs";
import { allow, connectTab } from "./support/connect-tab.mjs";
import { finished } from "./support/programs.mjs";

const ECHO = ["shop__echo", { message: "twelve mugs" }];

/** A gateway for each test, because one remembers that it cannot fetch the agents' metadata documents. */
async function gateway(serverSettings) {
  const fleet = await ownFleet({ env: ADMIN_ENV });
  const server = await fleet.addServer({ name: "shop", ...stdioFixture(), ...serverSettings });
  const { key } = await fleet.addRoute([server], { slug: "team" });
  return { fleet, key, route: await fleet.get("/routes/team") };
}

async function expectCall(fleet, agent, callerKind) {
  const { results, output } = await agent.prompt(ECHO);
  expect(results, output).toEqual([expect.stringContaining("twelve mugs")]);
  await expect
    .poll(async () => (await fleet.get("/calls")).items.map(({ caller }) => caller.id))
    .toEqual([expect.stringMatching(`^${callerKind}:`)]);
}

describe("with a key", () => {
  test.each(AGENT_IDS)("%s calls a tool after the snippet is added", async (id) => {
    const [{ fleet, route, key }, agent] = [await gateway(), await agentOf(id)];
    agent.addSnippet(connectTab(id, route, key));
    await expectCall(fleet, agent, "key");
  });

  test.each(["claude-code", "gemini"])("%s calls a tool after the command is run", async (id) => {
    const [{ fleet, route, key }, agent] = [await gateway(), await agentOf(id)];
    await agent.add(connectTab(id, route, key), "command");
    await expectCall(fleet, agent, "key");
  });
});

describe("after mcp-fleet setup,", () => {
  const setUp = (agent, id, route, key, ...flags) =>
    runCommand(["setup", route.url, "--client", id, ...flags], { HOME: agent.home, FLEET_KEY: key });

  test.each(AGENT_IDS)("%s calls a tool, and its config can be imported and put back", async (id) => {
    const [{ fleet, route, key }, agent] = [await gateway(), await agentOf(id)];
    expect((await setUp(agent, id, route, key)).code).toBe(0);
    await expectCall(fleet, agent, "key");
    expect((await setUp(agent, id, route, key)).out).toContain("unchanged");
    const elsewhere = { HOME: agent.home, FLEET_URL: "http://127.0.0.1:2" };
    expect((await runCommand(["import"], elsewhere)).err).toMatch(/: team$/m);
    expect((await setUp(agent, id, route, key, "--undo")).out).toContain("removed");
    expect((await runCommand(["import"], elsewhere)).err).toContain("No client on this machine has servers");
  });

  test("claude-code signs in", async () => {
    const [{ fleet, route }, agent] = [await gateway(), await agentOf("claude-code")];
    const login = agent.terminal(/Claude Code: (.*)/.exec((await setUp(agent, "claude-code", route)).out)[1]);
    expect(await allow(await Visitor.signedIn(fleet), await agent.nextLink(login))).toBe(true);
    await finished(login);
    await expectCall(fleet, agent, "user");
  });
});

describe("with only the URL, and no way out to the internet,", () => {
  async function signIn(fleet, agent, command) {
    const login = agent.terminal(command);
    expect(await allow(await Visitor.signedIn(fleet), await agent.nextLink(login))).toBe(true);
    await finished(login);
    await expectCall(fleet, agent, "user");
  }

  test.each([
    ["caller", "command"],
    ["session", "snippet"],
  ])("claude-code signs in (isolation: %s, added by the %s)", async (isolation, way) => {
    const [{ fleet, route }, agent] = [await gateway({ isolation }), await agentOf("claude-code")];
    const tab = connectTab("claude-code", route);
    await agent.add(tab, way);
    await signIn(fleet, agent, tab.signIn.command);
  });

  test("codex is told that its metadata document cannot be read, and signs in at the second try", async () => {
    const [{ fleet, route }, agent] = [await gateway(), await agentOf("codex")];
    const [tab, visitor] = [connectTab("codex", route), await Visitor.signedIn(fleet)];
    const first = agent.terminal(tab.command);
    expect(await allow(visitor, await agent.nextLink(first))).toBe(false);
    expect(visitor.page.text).toContain("Sign in once more");
    await first.close();
    await signIn(fleet, agent, tab.signIn.command);
  });

  test("gemini signs in", async () => {
    const [{ fleet, route }, agent] = [await gateway(), await agentOf("gemini")];
    const tab = connectTab("gemini", route);
    await agent.add(tab, "command");
    const window = agent.terminal("gemini -m gemini-2.5-flash");
    await window.enter(tab.signIn.command, { when: /Type your message/ });
    await window.enter("", { when: /Do you want to continue/ });
    expect(await allow(await Visitor.signedIn(fleet), await agent.nextLink(window))).toBe(true);
    await window.shows(/Successfully authenticated/);
    await window.close();
    await expectCall(fleet, agent, "user");
  });

  test("opencode signs in", async () => {
    const [{ fleet, route }, agent] = [await gateway(), await agentOf("opencode")];
    const tab = connectTab("opencode", route);
    agent.addSnippet(tab);
    await signIn(fleet, agent, tab.signIn.command);
  });

  test("continue signs in, through mcp-fleet connect", async () => {
    const [{ fleet, route }, agent] = [await gateway(), await agentOf("continue")];
    agent.addSnippet(connectTab("continue", route));
    const visitor = await Visitor.signedIn(fleet);
    await Promise.all([expectCall(fleet, agent, "user"), agent.nextLink().then((link) => allow(visitor, link))]);
  });
});

describe("two Claude Code windows with one key, on a server with isolation: session,", () => {
  const [REMEMBER, RECALL] = [["shop__remember", { value: "apples" }], ["shop__recall"]];
  const lastResult = async (agent, ...plan) => (await agent.prompt(...plan)).results.at(-1);

  test("are told apart by their folders, with no mark", async () => {
    const { route, key } = await gateway({ isolation: "session" });
    const [first, second] = [await agentOf("claude-code"), await agentOf("claude-code", { folder: "项目 two" })];
    for (const agent of [first, second])
      agent.addSnippet(connectTab("claude-code", { ...route, isolatesSessions: false }, key));
    await first.prompt(REMEMBER);
    expect(await lastResult(second, RECALL)).toContain("nothing");
    expect(await lastResult(second, ["shop__ask_roots"])).toContain(pathToFileURL(second.cwd).href);
    expect(await lastResult(first, RECALL)).toContain("apples");
  });

  test.each(["command", "snippet"])("are told apart in one folder by the mark in the %s", async (way) => {
    const [{ route, key }, agent] = [await gateway({ isolation: "session" }), await agentOf("claude-code")];
    await agent.add(connectTab("claude-code", route, key), way);
    expect(await lastResult(agent, REMEMBER, RECALL)).toContain("apples");
    expect(await lastResult(agent, RECALL)).toContain("nothing");
  });
});
