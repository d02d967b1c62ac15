import { expect, test } from "vitest";
import { Incidents } from "./incidents";

/** One letter a second: x while it fails. Gives what was announced, and in which second. */
function play(states, incidents = new Incidents()) {
  return [...states].flatMap((state, second) => {
    const announcement = incidents.note("s", state === "x", second * 1000, 3000);
    return announcement ? `${announcement} ${second}` : [];
  });
}

test.each([
  ["a short failure is never announced", "..xx........", []],
  ["a lasting one is, once, and so is its end", "xxxxxxxx......", ["failed 3", "recovered 11"]],
  ["crashing and starting in turn is one incident", "x.x.x.x..x..x.....", ["failed 4", "recovered 16"]],
  [
    "after a relapse it must stay well for twice as long",
    "xxxx....xxxx....xxxx.......",
    ["failed 3", "recovered 7", "failed 11", "recovered 26"],
  ],
])("%s", (_name, states, expected) => expect(play(states)).toEqual(expected));

test("a failure that an earlier run announced is not repeated, and its end is announced", () => {
  expect(play("xxxxx....", new Incidents(["s"]))).toEqual(["recovered 8"]);
});
