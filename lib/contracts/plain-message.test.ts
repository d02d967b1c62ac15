import { expect, test } from "vitest";
import { z } from "zod";
import { parseInput } from "./problem";

test.each([
  [z.number(), undefined, "This is required."],
  [z.number(), "ten", "This must be a number."],
  [z.number().int(), 1.5, "This must be a whole number."],
  [z.number().min(1), 0, "Use at least 1."],
  [z.number().positive(), 0, "Use more than 0."],
  [z.number().max(86_400), 90_000, "Use at most 86,400."],
  [z.string().min(1), "", "This must not be empty."],
  [z.string().max(2), "abc", "Use at most 2 characters."],
  [z.array(z.string()).max(1), ["a", "b"], "Use at most 1 item."],
  [z.enum(["off", "changes"]), "on", 'Use "off" or "changes".'],
  [z.string().min(8, "Choose a longer one."), "short", "Choose a longer one."],
])("bad input is named in plain words: %#", (schema, value, message) => {
  expect(() => parseInput(z.object({ field: schema }), { field: value })).toThrow(`field: ${message}`);
});
