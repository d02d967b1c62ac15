import { expect, test } from "vitest";
import { heldOn } from "../support/guards.mjs";
import { Visitor } from "../support/visitor.mjs";
import { clientOf, ownFleet, remoteFixture } from "../support/vitest.mjs";
import { PATH, receiver } from "../support/webhook-receiver.mjs";

test("a failure and a recovery are each announced once, across a restart, and both are in the server's history", async () => {
  let [isDown, delayMs] = [false, 0];
  const remote = await remoteFixture({
    guard: (_request, response) => !isDown || void setTimeout(() => response.writeHead(502).end(), delayMs),
  });
  const [fleet, hook] = [await ownFleet(), await receiver()];
  const { alerts } = await fleet.api("PATCH", "/settings", { alerts: { afterSeconds: 1, webhook: { url: hook.url } } });
  expect(alerts.webhook).toEqual({ url: hook.url.replace(/\w+$/, "********"), secret: null });
  await fleet.api("PATCH", "/settings", { alerts });
  await fleet.addRoute([await fleet.addServer({ name: "docs", url: remote.url, tags: ["team"] })], { slug: "main" });
  const history = async () => (await fleet.get("/servers/docs/status-changes")).items.map(({ status }) => status);
  await expect.poll(history).toEqual(["ready"]);

  isDown = true;
  await fleet.api("POST", "/servers/docs/restart");
  await expect
    .poll(() => hook.events)
    .toMatchObject([
      {
        type: "server.failed",
        path: PATH,
        data: { server: "docs", status: "failed", routes: ["main"], tags: ["team"] },
      },
    ]);
  expect(hook.events[0].text).toMatch(/^The server docs \(on main\) is failing\. .*502.*\n.*\/servers\/docs$/s);
  await fleet.stop();
  // With its saved catalog it counts as ready until this first answer, which is no recovery.
  delayMs = 2000;
  await fleet.start();
  await fleet.waitForStatus("docs", "failed");
  isDown = false;
  await expect.poll(() => hook.events.map(({ type }) => type)).toEqual(["server.failed", "server.recovered"]);
  expect(await history()).toEqual(["ready", "failed", "ready"]);
  expect(JSON.stringify(await fleet.get("/audit"))).not.toContain("aSecretOf");
});

test("a held call's message names the person and who decided, and a name cannot address the chat room", async () => {
  const [fleet, hook, remote] = [await ownFleet(), await receiver(), await remoteFixture()];
  await fleet.api("PATCH", "/settings", { approvals: { webhook: { url: hook.url } } });
  const route = await fleet.addRoute([await fleet.addServer({ name: "s", url: remote.url })], {
    tools: { "s/echo": { approval: true } },
  });
  const member = await Visitor.invited(fleet, { routes: [route] });
  for (const key of [{ owner: member.email }, { name: "<!channel> & @all" }]) {
    const calling = (await clientOf(await fleet.addKey(route, key))).call("s__echo", { message: "MARKER" });
    await fleet.api("PATCH", `/approvals/${(await heldOn(fleet, route))[0].id}`, { decision: "approve" });
    await calling;
  }
  const texts = () => hook.events.map(({ text }) => text.split("\n")[0]).sort();
  await expect
    .poll(texts)
    .toEqual(
      [member.email, "&lt;!channel&gt; &amp; @\u200Ball"]
        .flatMap((who) =>
          ["is waiting for approval", "was approved by Admin token"].map(
            (end) => `The call of ${who} to s/echo on ${route.slug} ${end}.`,
          ),
        )
        .sort(),
    );
  expect(JSON.stringify(hook.events)).not.toContain("MARKER");
});
