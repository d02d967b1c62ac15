import { expect, test } from "vitest";
import { LIMITS } from "@/lib/contracts/limits";
import { parseEventId, ReplayBudget, ResumableStream } from "./replay";

const message = (n, padding = "") => ({ jsonrpc: "2.0", method: "note", params: { n, padding } });

function replayed(stream) {
  const written = [];
  stream.attach({ write: (text) => written.push(Number(/"n":(\d+)/.exec(text)[1])), end() {}, onClose() {} }, 0, false);
  return written;
}

test("a stream keeps only its newest events", () => {
  const stream = new ResumableStream(new ReplayBudget(), undefined, () => {});
  for (let n = 1; n <= LIMITS.replayEventsPerStream + 5; n++) stream.send(message(n));
  const events = replayed(stream);
  expect([events.length, events[0]]).toEqual([LIMITS.replayEventsPerStream, 6]);
});

test("all streams together keep to the budget, and to the time limit", () => {
  const budget = new ReplayBudget();
  const spent = [];
  const streams = [0, 1, 2, 3].map((n) => {
    const stream = new ResumableStream(budget, n, () => spent.push(n));
    stream.send(message(n, "x".repeat(LIMITS.replayBytes / 3.5)));
    stream.end();
    return stream;
  });
  expect(streams.map(replayed)).toEqual([[], [1], [2], [3]]);
  budget.trim(Date.now() + LIMITS.replayMs);
  expect(spent).toEqual([0, 1, 2, 3]);
});

test.each([7, "7", "a.b\n"])("an event id names its request %j", (requestId) => {
  const { id } = new ResumableStream(new ReplayBudget(), requestId, () => {});
  expect(parseEventId(`${id}.3`)).toEqual({ streamId: id, sequence: 3, requestId });
});
