import { expect, test } from "vitest";
import { InFlight } from "./in-flight";

test("keeps values by key, in order, until each is taken once", () => {
  const calls = new InFlight();
  calls.set(1, "number");
  calls.set("1", "text");
  calls.set(2, "last");
  expect([calls.delete("1"), calls.delete("1"), calls.get("1"), calls.has("1")]).toEqual([
    "text",
    undefined,
    undefined,
    false,
  ]);
  expect([calls.size, calls.keys(), calls.values()]).toEqual([2, [1, 2], ["number", "last"]]);
});

test("a key that it gave out never stands for a later value", () => {
  const calls = new InFlight();
  const first = calls.add("first");
  calls.delete(first);
  calls.add("second");
  calls.delete(first);
  expect(calls.values()).toEqual(["second"]);
});
