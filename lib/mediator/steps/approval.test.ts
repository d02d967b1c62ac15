import { expect, test, vi } from "vitest";
import { resolvedCallOf, SENT } from "@/e2e/support/calls.mjs";
import { Continuations } from "@/lib/guards/approvals/continuations";
import { approval } from "./approval";

test("the retry that brings a server its input passes once on the first approval, and only with the same arguments", async () => {
  const hold = vi.fn(async () => ({}));
  const step = approval({ guards: { approvals: { hold }, continuations: new Continuations(60_000) } });
  const holdsAfter = async (params, outcome = SENT) => {
    await step(resolvedCallOf({ rule: { approval: true }, params }), () => outcome);
    return hold.mock.calls.length;
  };
  expect(await holdsAfter({}, { result: { resultType: "input_required", requestState: "x" } })).toBe(1);
  expect(await holdsAfter({ requestState: "x", arguments: { other: true } })).toBe(2);
  expect(await holdsAfter({ requestState: "x" })).toBe(2);
  expect(await holdsAfter({ requestState: "x" })).toBe(3);
});

test("a tool that needs no approval waits for nothing", () => {
  expect(approval({})(resolvedCallOf(), () => SENT)).toBe(SENT);
});
