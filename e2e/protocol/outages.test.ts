import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, openSync } from "node:fs";
import { expect, test } from "vitest";
import { ADMIN, ADMIN_ENV } from "../support/browser.mjs";
import { CLI, temporaryDirectory } from "../support/fleet.mjs";
import { openSession, sendModern } from "../support/raw.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { lockDatabase } from "../support/upkeep.mjs";
import { Visitor } from "../support/visitor.mjs";
import { clientOf, ownFleet } from "../support/vitest.mjs";

/** The kernel then refuses every write to a file, and no privilege is needed to arrange that. */
function forbidWrites({ child }) {
  const limit = (bytes) => execFileSync("prlimit", [`--pid=${child.pid}`, `--fsize=${bytes}:`]);
  limit(0);
  return () => limit("unlimited");
}

const OUTAGES = [["locked", "another process has locked it", ({ dataDir }) => lockDatabase(dataDir)]];
if (process.platform === "linux") OUTAGES.push(["io-error", "its disk refuses the write", forbidWrites]);

test.each(OUTAGES)(
  "%s: calls and new sessions carry on, changes are refused, and nothing is lost",
  async (cause, words, begin) => {
    const fleet = await ownFleet({ env: ADMIN_ENV });
    const route = await fleet.addPassThrough(stdioFixture());
    const [old, ended] = [await openSession(route), await openSession(route)];
    const end = await begin(fleet);

    const refused = await fleet.request("POST", "/routes", { slug: "refused" });
    expect([refused.status, refused.body.error.message]).toEqual([503, expect.stringContaining(words)]);
    expect(await new Visitor(fleet).signIn(ADMIN)).toBe("unwritable");
    const fresh = await openSession(route);
    const echo = { message: "still here" };
    const answers = [
      (await old.call("echo", echo)).result,
      (await fresh.call("echo", echo)).result,
      (await sendModern(route, "tools/call", { name: "echo", arguments: echo })).result,
      await (await clientOf(route, { transport: "sse" })).call("echo", echo),
    ];
    expect(answers.map(({ content }) => content[0].text)).toEqual(Array(4).fill(echo.message));
    expect((await ended.end()).ok).toBe(true);
    expect((await fleet.get("/calls")).items).toEqual([]);
    expect(await fleet.get("/status")).toMatchObject({
      database: { writable: false, outage: { cause } },
      callLog: { waiting: 4, dropped: 0 },
    });

    await end();
    await expect.poll(async () => (await fleet.get("/status")).database).toEqual({ writable: true, outage: null });
    await fleet.api("POST", "/routes", { slug: "accepted" });
    expect(fleet.output.match(/"level":"error"/g)).toHaveLength(1);

    // Only what reached the disk survives this.
    await fleet.stop("SIGKILL");
    await fleet.start();
    expect((await fleet.get("/routes")).items.map(({ slug }) => slug)).toEqual(["accepted", route.slug]);
    expect([(await fleet.get("/calls")).items.length, (await fleet.get("/traffic")).total.calls]).toEqual([4, 4]);
    expect((await fleet.get(`/keys/${route.keyId}`)).lastUsedAt).not.toBeNull();
    expect([(await fresh.send("ping")).status, (await ended.send("ping")).status]).toEqual([200, 404]);
  },
);

test.runIf(existsSync("/dev/full"))("a log on a full disk does not end the gateway", async () => {
  const stdio = ["ignore", "pipe", openSync("/dev/full", "w")];
  const child = spawn(process.execPath, [CLI, "--port", "0", "--data-dir", temporaryDirectory()], { stdio, env: {} });
  // The greeting follows the first line of the log, and stopping writes another.
  child.stdout.once("data", () => child.kill());
  expect(await once(child, "exit")).toEqual([0, null]);
});
