// `uvx mcp-server-git`, as its README gives it, on a machine that has never run it.
import { expect, test } from "vitest";
import { until } from "../support/fleet.mjs";
import { clientOf, ownFleet } from "../support/vitest.mjs";
import { directClientOf, outcomeOf } from "./support/direct.mjs";
import { repository, serveIndex, uvEnvironment } from "./support/git-server.mjs";

test("uvx installs mcp-server-git from a cold cache, and a route gives what a direct connection gives", async () => {
  const [index, repo_path] = [await serveIndex(), repository()];
  const env = uvEnvironment(index);
  const server = { command: "uvx", args: ["mcp-server-git"] };
  const fleet = await ownFleet({ env });
  await fleet.api("POST", "/servers", { name: "git", ...server });
  await until(async () => (await fleet.get("/servers/git")).status !== "starting", 120_000);
  expect(await fleet.get("/servers/git")).toMatchObject({ status: "ready", error: null });
  expect(index.downloads).toContainEqual(expect.stringMatching(/^mcp_server_git-/));

  const tour = async ({ client, call }) => ({
    tools: await outcomeOf(client.listTools()),
    status: await outcomeOf(call("git_status", { repo_path })),
    log: await outcomeOf(call("git_log", { repo_path })),
    failure: await outcomeOf(call("git_show", { repo_path, revision: "nowhere" })),
  });
  const routed = await tour(await clientOf(await fleet.addRoute(["git"], { prefix: false })));
  expect(routed.status.content[0].text).toContain("new.txt");
  expect(routed).toEqual(await tour(await directClientOf({ ...server, env })));
});
