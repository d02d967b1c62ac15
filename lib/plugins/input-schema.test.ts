import { expect, test } from "vitest";
import { readSchema } from "./input-schema";

const check = (schema, value) => readSchema({ type: "object", ...schema }, "input").check(value);

test("defaults come from behind references too, and need not fit their own schema", () => {
  const properties = { note: { type: "string", default: null }, dry: { $ref: "#/$defs/flag" } };
  expect(check({ properties, $defs: { flag: { type: "boolean", default: true } } }, {})).toEqual({
    value: { note: null, dry: true },
  });
});

test("of very many faults, the first hundred are reported", () => {
  const properties = { tags: { type: "array", items: { type: "string" } } };
  expect(check({ properties }, { tags: Array(35_000).fill(1) }).faults).toHaveLength(100);
});
