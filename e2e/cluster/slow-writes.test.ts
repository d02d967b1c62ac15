// A node answers some clients before it has saved what happened. An admin who then asks the other node must still find it.
import { expect, test } from "vitest";
import { holdWrites } from "../support/held-writes.mjs";
import { OAUTH_ENV } from "../support/oauth.mjs";
import { openSession } from "../support/raw.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet({ env: OAUTH_ENV });

/** The table takes no writes during `cause`, nor at the start of `ask`. */
async function askedBeforeItIsSaved(table, cause, ask) {
  const unlock = await holdWrites(fleet, table);
  await cause();
  const [answer] = await Promise.all([ask(), unlock()]);
  return answer;
}

async function underReview() {
  const route = await fleet.addPassThrough({ ...stdioFixture(), review: "changes" });
  const session = await openSession(fleet.at(fleet.nodes[0], route));
  async function addTool(name) {
    await session.call("add_tool", { name });
    expect((await session.call(name)).error.message).toMatch(/withheld/);
  }
  return { path: `/servers/${route.servers[0]}/changes`, addTool };
}

test("a definition that one node withholds is listed by the other", async () => {
  const { path, addTool } = await underReview();
  const { items } = await askedBeforeItIsSaved(
    "DefinitionChange",
    () => addTool("later"),
    () => fleet.nodes[1].get(path),
  );
  expect(items).toMatchObject([{ name: "later", state: "pending" }]);
});

test("a decision on all that is pending covers what the other node withholds", async () => {
  const { path, addTool } = await underReview();
  const decided = await askedBeforeItIsSaved(
    "DefinitionChange",
    () => addTool("first").then(() => addTool("second")),
    () => fleet.nodes[1].api("POST", `${path}/deny`),
  );
  expect(decided).toEqual({ count: 2 });
});

test.each(["/audit", "/audit.csv"])("a client that registered with one node is in the other's %s", async (path) => {
  const name = `newcomer for ${path}`;
  const register = () =>
    fetch(`${fleet.nodes[0].url}/oauth/register`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ client_name: name, redirect_uris: ["http://127.0.0.1/callback"] }),
    });
  const trail = await askedBeforeItIsSaved("AuditEvent", register, () => fleet.nodes[1].request("GET", path));
  expect(trail.text).toContain(name);
});
