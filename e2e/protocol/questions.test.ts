// Elicitation between callers and between eras, where it can go wrong.
import { describe, expect, test } from "vitest";
import { ALL_CAPABILITIES, textOf } from "../support/clients.mjs";
import { openSession, postModern, sendModern } from "../support/raw.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { clientOf, ON_TWO_NODES, ownFleet, remoteFixture, sharedFleet } from "../support/vitest.mjs";

const fleet = sharedFleet();
const capabilities = ALL_CAPABILITIES;
const ASK = { name: "ask_name", arguments: {} };

describe("a modern client's call on a legacy server", () => {
  async function park(gateway = fleet) {
    const remote = await remoteFixture();
    const route = await gateway.addPassThrough({ url: remote.url });
    const { result } = await sendModern(route, "tools/call", ASK, { capabilities });
    const inputResponses = { [Object.keys(result.inputRequests)[0]]: { action: "accept", content: { name: "Ada" } } };
    const retry = (changes, via = route) =>
      sendModern(
        via,
        "tools/call",
        { ...ASK, inputResponses, requestState: result.requestState, ...changes },
        { capabilities },
      );
    return { history: remote.server.history, route, retry, requestState: result.requestState };
  }

  test("runs once, and its handle works once, for that caller and that request", async () => {
    const { history, route, retry, requestState } = await park();
    const misuses = [
      await retry({}, await fleet.addKey(route)),
      await retry({ name: "echo" }),
      await retry({ arguments: { question: "Another?" } }),
      await retry({ requestState: `${requestState}x` }),
      await retry({ requestState: `x${requestState}` }),
    ];
    expect(textOf((await retry()).result)).toBe("accept Ada");
    expect([...misuses, await retry()].map(({ error }) => error.code)).toEqual(Array(6).fill(-32602));
    expect(history.calls).toEqual(["ask_name"]);
  });

  test("is asked again when the retry brings no answer", async () => {
    const { retry } = await park();
    const { result } = await retry({ inputResponses: {} });
    expect(result.resultType).toBe("input_required");
    expect(textOf((await retry({ requestState: result.requestState })).result)).toBe("accept Ada");
  });

  test("is cancelled at the server when no retry comes", async () => {
    const { history, retry } = await park(await ownFleet({ env: { FLEET_INPUT_TIMEOUT_MS: "200" } }));
    await expect.poll(() => history.cancelled).toEqual(["ask_name"]);
    expect((await retry()).error.message).toMatch(/expired/);
  });

  test("turns the error that demands a visit into a URL elicitation", async () => {
    const peer = await clientOf(await fleet.addPassThrough(stdioFixture()), { era: "modern", capabilities });
    expect(await peer.text("require_visit")).toBe("visited");
    expect(peer.questions).toMatchObject([{ params: { mode: "url", url: "https://example.com/pay" } }]);
  });
});

// Callers on different nodes do not share one.
describe.skipIf(ON_TWO_NODES)("on a connection that callers share", () => {
  async function twoCallers(settings) {
    const route = await fleet.addPassThrough({ ...settings, isolation: "shared" });
    return Promise.all(["Ada", "Bob"].map(async (name) => clientOf(await fleet.addKey(route), { capabilities, name })));
  }

  test("a stdio server's question is refused while another caller's call runs", async () => {
    const [ada, bob] = await twoCallers(stdioFixture());
    expect(await ada.text("ask_name")).toBe("accept Ada");
    const controller = new AbortController();
    await new Promise((onprogress) => bob.call("hang", {}, { onprogress, signal: controller.signal }).catch(() => {}));
    await expect(ada.call("ask_name")).rejects.toThrow(/several callers/);
    expect(bob.questions).toEqual([]);
    controller.abort();
  });

  test("the question of a cancelled call does not go to the next caller", async () => {
    const [ada, bob] = await twoCallers(stdioFixture());
    await ada.call("recall");
    await expect(ada.call("ask_name", { afterMs: 600 }, { timeout: 150 })).rejects.toThrow();
    await expect.poll(async () => (await bob.json("history")).cancelled).toEqual(["ask_name"]);
    await bob.call("slow", { ms: 800 });
    expect(bob.questions).toEqual([]);
  });

  test("a task's question goes to the task's owner, whoever has a call running", async () => {
    const route = await fleet.addPassThrough({ ...stdioFixture(), isolation: "shared" });
    const owner = await openSession(route, { capabilities });
    const [stream, other] = [await owner.listen(), await clientOf(await fleet.addKey(route), { capabilities })];
    await owner.send("tools/call", { name: "ask_later", arguments: { afterMs: 300 }, task: {} });
    await other.call("slow", { ms: 800 });
    await expect.poll(() => stream.messages).toMatchObject([{ method: "elicitation/create" }]);
    expect(other.questions).toEqual([]);
  });

  test("an HTTP server's questions each reach their own caller", async () => {
    const peers = await twoCallers({ url: (await remoteFixture()).url });
    expect(await Promise.all(peers.map((peer) => peer.text("ask_name", { afterMs: 100 })))).toEqual([
      "accept Ada",
      "accept Bob",
    ]);
  });
});

test("a question goes to the session that caused it, not to its caller's long-running one", async () => {
  const route = await fleet.addPassThrough(stdioFixture());
  const [busy, asking] = await Promise.all(["Busy", "Asking"].map((name) => clientOf(route, { capabilities, name })));
  const controller = new AbortController();
  await new Promise((onprogress) =>
    busy.call("slow", { steps: 500, ms: 100 }, { onprogress, signal: controller.signal }).catch(() => {}),
  );
  expect(await asking.text("ask_name")).toBe("accept Asking");
  controller.abort();
});

test.each(["legacy", "modern"])("a client without the capability is not asked by a %s server", async (era) => {
  const peer = await clientOf(await fleet.addPassThrough(stdioFixture({ era })));
  await expect(peer.call("ask_name")).rejects.toThrow(/declare/);
});

test("anonymous requests under one client name are not taken for one person", async () => {
  const { url } = await fleet.addPassThrough(stdioFixture(), { access: "public" });
  const controller = new AbortController();
  await postModern(
    { url },
    "tools/call",
    { name: "hang", _meta: { progressToken: 1 } },
    { capabilities, signal: controller.signal },
  );
  expect((await sendModern({ url }, "tools/call", ASK, { capabilities })).error.message).toMatch(/several callers/);
  controller.abort();
});

test("a call whose server dies while the person answers is not started over", async () => {
  const peer = await clientOf(await fleet.addPassThrough(stdioFixture({ era: "modern" })), { capabilities });
  peer.answers["elicitation/create"] = () => peer.call("crash").catch(() => ({ action: "decline" }));
  await expect(peer.call("ask_name")).rejects.toThrow(/exited/);
  expect(peer.questions).toHaveLength(1);
});

test("the time that a person takes to answer does not count as the server's silence", async () => {
  const peer = await clientOf(await fleet.addPassThrough({ ...stdioFixture(), timeoutMs: 500 }), { capabilities });
  peer.answers["elicitation/create"] = () => new Promise((resolve) => setTimeout(resolve, 1200, { action: "decline" }));
  expect(await peer.text("ask_name")).toBe("decline");
});
