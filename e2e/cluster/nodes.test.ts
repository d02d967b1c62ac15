// What only several nodes can show. The rest of the protocol's tests run behind the balancer as they are.
import { describe, expect, onTestFinished, test } from "vitest";
import { ADMIN, ADMIN_ENV } from "../support/browser.mjs";
import { textOf } from "../support/clients.mjs";
import { ClusterFleet } from "../support/cluster.mjs";
import { ADMIN_TOKEN } from "../support/fleet.mjs";
import { answerOf, follow, openSession, post, request, sendModern } from "../support/raw.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { query } from "../support/services.mjs";
import { Visitor } from "../support/visitor.mjs";
import { clientOf, ownFleet, remoteFixture, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet({ env: ADMIN_ENV });
const pidOf = async (route) =>
  JSON.parse(textOf((await sendModern(route, "tools/call", { name: "inspect" })).result)).pid;

test("nodes that start together migrate once, and make one admin", async () => {
  expect(fleet.output.match(/Migrated the database/g)).toHaveLength(1);
  expect((await fleet.get("/users")).items.map(({ email }) => email)).toEqual([ADMIN.email]);
  for (const node of fleet.nodes)
    expect((await node.get("/nodes")).items.map(({ name }) => name)).toEqual(
      fleet.nodes.map(({ url }) => new URL(url).host),
    );
});

test("a caller's process stays on one node and is reached from each, the playground included", async () => {
  const route = await fleet.addPassThrough(stdioFixture());
  const routes = [route, await fleet.addKey(route)];
  const [first, second] = await Promise.all(routes.map((one, at) => pidOf(fleet.at(fleet.nodes[at], one))));
  for (const node of fleet.nodes)
    expect(await Promise.all(routes.map((one) => pidOf(fleet.at(node, one))))).toEqual([first, second]);
  const { items } = await fleet.get(`/servers/${route.servers[0]}/connections`);
  expect(items.map(({ pid }) => pid).sort()).toEqual([first, second].sort());
  expect(new Set(items.map(({ node }) => node)).size).toBe(2);

  const play = (node, name, args) =>
    node.api("POST", "/playground", { route: route.slug, method: "tools/call", params: { name, arguments: args } });
  await play(fleet.nodes[0], "remember", { value: "kept" });
  expect(textOf((await play(fleet.nodes[1], "recall")).result)).toBe("kept");
});

test("first requests that race on both nodes settle on one home", async () => {
  const route = await fleet.addPassThrough(stdioFixture());
  const pids = await Promise.all([0, 1, 0, 1, 0, 1].map((at) => pidOf(fleet.at(fleet.nodes[at], route))));
  expect(new Set(pids).size).toBe(1);
});

test("writes that race on both nodes lose nothing", async () => {
  const { slug, servers } = await fleet.addPassThrough(stdioFixture());
  const names = ["echo", "rich", "fail", "log", "slow", "hang"].map((tool) => `${servers[0]}/${tool}`);
  await Promise.all(
    names.map((name, at) =>
      fleet.nodes[at % 2].api("PATCH", `/routes/${slug}`, { tools: { [name]: { enabled: false } } }),
    ),
  );
  expect(Object.keys((await fleet.get(`/routes/${slug}`)).tools).sort()).toEqual(names.sort());
  const racing = await Promise.all(fleet.nodes.map((node) => node.request("POST", "/routes", { slug: "raced" })));
  expect(racing.map(({ status }) => status).sort()).toEqual([201, 409]);
});

test("the console's live view on one node shows what happens on the other", async () => {
  const route = await fleet.addPassThrough(stdioFixture());
  const [home, other] = fleet.nodes;
  const session = await openSession(fleet.at(home, route));
  const controller = new AbortController();
  onTestFinished(() => controller.abort());
  const headers = { authorization: `Bearer ${ADMIN_TOKEN}` };
  const stream = follow(await fetch(`${other.url}/api/v1/events`, { headers, signal: controller.signal }));
  await expect.poll(() => stream.events.length).toBeGreaterThan(0);
  stream.events.length = 0;
  await session.call("recall");
  await expect.poll(() => stream.events.flatMap(({ data }) => JSON.parse(data))).toContain("calls");
  expect((await other.get(`/calls?route=${route.slug}`)).items).toMatchObject([{ tool: "recall" }]);
  expect((await other.get(`/keys/${route.keyId}`)).lastUsedAt).not.toBeNull();
  const { id } = (await other.get("/sessions")).items.find((one) => one.route === route.slug);
  await other.api("DELETE", `/sessions/${id}`);
  expect((await session.send("ping")).status).toBe(404);
});

test("a session that listed anonymously goes on at its caller's home, and is no longer open to strangers", async () => {
  const route = await fleet.addPassThrough(stdioFixture(), { access: "public-list" });
  const anonymous = await openSession(fleet.at(fleet.nodes[0], { url: route.url }));
  await pidOf(fleet.at(fleet.nodes[1], route));
  const known = { url: route.url, headers: { ...anonymous.headers, ...route.headers } };
  expect(textOf((await answerOf(post(known, request("tools/call", { name: "recall" })))).result)).toBe("nothing");
  expect((await anonymous.send("tools/list")).status).toBe(401);
  expect(
    (await fleet.get("/sessions")).items.filter((one) => one.route === route.slug && one.client.name === "raw"),
  ).toHaveLength(1);
});

test("wrong passwords count together on all nodes", async () => {
  const { email } = await Visitor.invited(fleet);
  const codes = [];
  for (let guess = 0; guess < 6; guess++)
    codes.push(await new Visitor(fleet.nodes[guess % 2]).signIn({ email, password: "a wrong password" }));
  expect(codes).toEqual([...Array(5).fill("credentials"), "throttled"]);
});

test("a change that no node announced, as when its writer dies, is found in the database", async () => {
  const route = await fleet.addPassThrough(stdioFixture());
  await query(fleet.storeEnv.DATABASE_URL, 'DELETE FROM "Key" WHERE "id" = $1', [route.keyId]);
  for (const node of fleet.nodes)
    await expect.poll(async () => (await sendModern(fleet.at(node, route), "tools/list")).status).toBe(401);
});

test("a server's cap holds for all nodes together", async () => {
  const remote = await remoteFixture();
  const route = await fleet.addPassThrough({ url: remote.url, maxCalls: 2 });
  const hang = (id) => request("tools/call", { name: "hang", _meta: { progressToken: id } }, id);
  for (const node of fleet.nodes) {
    const session = await openSession(fleet.at(node, await fleet.addKey(route)));
    onTestFinished(async () => void (await session.end()));
    await post(session, hang(1));
    const queued = follow(await post(session, hang(2)));
    await expect.poll(() => queued.messages[0]?.params.message).toMatch(/Waiting for a free place/);
  }
  expect(remote.server.history.calls).toEqual(["hang", "hang"]);
});

test("a client cannot pass for a node", async () => {
  const route = await fleet.addPassThrough(stdioFixture(), {
    access: "public",
    rateLimit: { requests: 1, seconds: 3600 },
  });
  const errors = [];
  for (const address of ["192.0.2.1", "192.0.2.2"])
    errors.push(
      (
        await sendModern({ url: route.url, headers: { "x-fleet-hop": `guess node ${address}` } }, "tools/call", {
          name: "recall",
        })
      ).error?.code,
    );
  expect(errors).toEqual([undefined, -31004]);
  expect((await fetch(`${fleet.url}/.node?x`, { method: "POST", body: '{"name":"sessions"}' })).status).toBe(404);
});

test("the set-up link of one node works on the other, once", async () => {
  const own = await ownFleet();
  const token = /setup\?token=(\S+)/.exec(own.nodes[0].output)[1];
  const setUp = async (node, email) =>
    (await node.request("POST", "/setup", { ...ADMIN, email, token }, { authorization: "" })).status;
  expect([await setUp(own.nodes[1], "first@example.com"), await setUp(own.nodes[0], "second@example.com")]).toEqual([
    201, 409,
  ]);
});

describe("losing a node", () => {
  test("in mid-traffic fails only its running calls; its sessions carry on, and nothing runs twice", async () => {
    const [own, remote] = [await ownFleet(), await remoteFixture()];
    const [doomed, survivor] = own.nodes;
    const ran = [];
    remote.server.add(
      "tools",
      ({ args }) => (ran.push(args.id), { content: [{ type: "text", text: args.id }] }),
      "note",
    );
    const route = await own.addPassThrough({ url: remote.url });
    const callers = [];
    for (const home of [doomed, doomed, survivor, survivor]) {
      const session = await openSession(own.at(home, await own.addKey(route)));
      callers.push({ home, session: { url: route.url, headers: session.headers }, answered: [], failed: [] });
    }
    const hanging = answerOf(
      post(own.at(survivor, callers[0].session), request("tools/call", { name: "hang" }, "hanging")),
    ).catch(() => ({}));
    await expect.poll(() => remote.server.history.calls).toContain("hang");

    let isRunning = true;
    const traffic = callers.map(async ({ home, session, answered, failed }, at) => {
      // The survivor's callers stay clear of the doomed node, so that any failure of theirs is a fault.
      const target = home === survivor ? own.at(survivor, session) : session;
      for (let serial = 0; isRunning; serial++) {
        const id = `${at}-${serial}`;
        const answer = await answerOf(
          post(target, request("tools/call", { name: "note", arguments: { id } }, id)),
        ).catch(() => ({}));
        if (answer.result) answered.push([id, textOf(answer.result)]);
        else failed.push(answer.status);
      }
    });
    const untilAllHaveMore = (counts) =>
      expect.poll(() => callers.every(({ answered }, at) => answered.length > counts[at] + 20)).toBe(true);
    await untilAllHaveMore([0, 0, 0, 0]);
    await doomed.stop("SIGKILL");
    await untilAllHaveMore(callers.map(({ answered }) => answered.length));
    isRunning = false;
    await Promise.all(traffic);

    expect((await hanging).result).toBeUndefined();
    for (const { home, answered, failed } of callers) {
      // The call that was running, and one that may have gone out on a socket whose end had not yet been noticed.
      expect(failed.length).toBeLessThanOrEqual(home === doomed ? 2 : 0);
      expect(failed).not.toContain(404);
      expect(answered.filter(([id, text]) => id !== text)).toEqual([]);
    }
    expect(new Set(ran).size).toBe(ran.length);
    expect((await survivor.get("/nodes")).items).toMatchObject([{ callers: 4, sessions: 4 }]);

    await own.startNode(doomed);
    expect((await answerOf(post(own.at(doomed, callers[0].session), request("ping")))).result).toEqual({});
    expect((await doomed.get("/nodes")).items.map(({ sessions }) => sessions)).toEqual([0, 4]);
  });

  test("leaves an official client its subscription", async () => {
    const [own, remote] = [await ownFleet(), await remoteFixture()];
    const route = await own.addPassThrough({ url: remote.url });
    await openSession(own.at(own.nodes[0], route));
    const peer = await clientOf(route);
    await peer.client.subscribeResource({ uri: "probe://note" });
    await own.nodes[0].stop("SIGKILL");
    await expect
      .poll(() => (remote.server.touch("probe://note"), peer.received("resources/updated").length), { interval: 200 })
      .toBeGreaterThan(0);
    expect(await peer.text("echo", { message: "still here" })).toBe("still here");
  });

  test("to a shutdown fails nothing: its running call finishes, and new ones wait for the next home", async () => {
    const own = await ownFleet();
    const [leaving, staying] = own.nodes;
    const route = await own.addPassThrough(stdioFixture());
    const session = own.at(staying, { url: route.url, headers: (await openSession(own.at(leaving, route))).headers });
    const running = await post(
      session,
      request("tools/call", { name: "slow", arguments: { steps: 20, ms: 100 }, _meta: { progressToken: 1 } }),
    );
    const stopping = leaving.stop();
    await expect.poll(() => leaving.output).toContain("Shutting down");
    const later = await answerOf(
      post(session, request("tools/call", { name: "echo", arguments: { message: "later" } }, 2)),
    );
    expect([textOf((await answerOf(running)).result), textOf(later.result), await stopping]).toEqual([
      "finished",
      "later",
      0,
    ]);
  });

  test("to a freeze moves its callers, and it gives them up when it wakes", async () => {
    const own = await ownFleet();
    const [frozen, other] = own.nodes;
    const route = await own.addPassThrough(stdioFixture());
    const before = await pidOf(own.at(frozen, route));
    frozen.child.kill("SIGSTOP");
    onTestFinished(() => void frozen.child.kill("SIGCONT"));
    expect((await sendModern(own.at(other, route), "tools/call", { name: "recall" })).error.message).toMatch(
      /may have run/,
    );
    const after = await pidOf(own.at(other, route));
    expect(after).not.toBe(before);
    frozen.child.kill("SIGCONT");
    await expect.poll(async () => (await other.get("/nodes")).items).toHaveLength(2);
    expect(await pidOf(own.at(frozen, route))).toBe(after);
    expect((await other.get(`/servers/${route.servers[0]}/connections`)).items).toMatchObject([{ pid: after }]);
  });
});

test("a node that joins takes no caller from another", async () => {
  const own = await ClusterFleet.start({ size: 1 });
  onTestFinished(() => own.stop());
  const route = await own.addPassThrough(stdioFixture());
  const pid = await pidOf(route);
  expect(await pidOf(own.at(await own.addNode(), route))).toBe(pid);
});
