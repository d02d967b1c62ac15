import { expect, test } from "vitest";
import { shapeOf, startingValue } from "./shape";
import { findFaults } from "@/lib/protocol/schema-faults";
import { variantOf, variantTitle } from "./variants";

const string = { type: "string" };
const object = (properties, required = []) => ({ type: "object", properties, required });
const root = { $defs: { Colour: { enum: ["red", "green"] }, Loop: { $ref: "#/$defs/Loop" } } };
const choices = (...values) => values.map((value) => ({ value }));

test.each([
  ["a $ref to an enum", { allOf: [{ $ref: "#/$defs/Colour" }] }, { kind: "choice", options: choices("red", "green") }],
  ["Pydantic's optional", { anyOf: [string, { type: "null" }], default: null }, { kind: "text", isNullable: true }],
  ["a list of types with null", { type: ["integer", "null"] }, { kind: "number", isNullable: true }],
  ["Zod's optional", { anyOf: [{ not: {} }, string] }, { kind: "text", isNullable: false }],
  [
    "a union of constants",
    { anyOf: [{ const: 1 }, { const: "1", title: "One" }] },
    { kind: "choice", options: [{ value: 1 }, { value: "1", title: "One" }] },
  ],
  ["a text or a list", { anyOf: [string, { type: "array", items: string }] }, { kind: "union" }],
  ["a list of enum values", { type: "array", items: { $ref: "#/$defs/Colour" } }, { kind: "choices" }],
  ["a list of anything", { type: "array", items: {} }, { kind: "json" }],
  ["a tuple", { type: "array", items: [string, string] }, { kind: "json" }],
  ["an object with no described properties", { type: "object", additionalProperties: true }, { kind: "json" }],
  ["properties without a type", { properties: { a: string } }, { kind: "object" }],
  ["a reference to itself", { $ref: "#/$defs/Loop" }, { kind: "json" }],
  ["a reference to another document", { $ref: "https://example.com/schema" }, { kind: "json" }],
])("%s gets its control", (_title, schema, shape) => {
  expect(shapeOf(schema, root)).toMatchObject(shape);
});

test("a union at the root keeps the shared fields in each variant, and finds the variant of a value", () => {
  const variant = (kind, field) => object({ kind: { const: kind }, [field]: { type: "number" } }, ["kind", field]);
  const schema = { ...object({ label: string }), oneOf: [variant("circle", "radius"), variant("square", "side")] };
  const { variants } = shapeOf(schema, schema);
  expect(variants.map((one) => variantTitle(one, schema))).toEqual(["circle", "square"]);
  expect(shapeOf(variants[1], schema).properties.map(({ name }) => name)).toEqual(["label", "kind", "side"]);
  expect(variantOf(variants, schema, { kind: "square" })).toBe(1);
});

test("only required fields start with a value, unless defaults are asked for", () => {
  const schema = object(
    { a: { ...string, default: "x" }, b: { type: "boolean" }, c: { type: "number", default: 0 }, d: string },
    ["b", "c", "d"],
  );
  expect(startingValue(schema, schema)).toEqual({ b: false, c: 0 });
  expect(startingValue(schema, schema, true)).toEqual({ a: "x", b: false, c: 0 });
});

test("a schema that requires itself still gives a finite value", () => {
  const schema = object({ next: { $ref: "#" } }, ["next"]);
  expect(JSON.stringify(startingValue(schema, schema)).length).toBeLessThan(200);
});

test("faults are found at their own fields", () => {
  const schema = object(
    { "a/b": string, rows: { type: "array", items: object({ n: { type: "integer", minimum: 1 } }) } },
    ["a/b"],
  );
  expect([...findFaults(schema, { rows: [{ n: 1 }, { n: 0 }] }).keys()]).toEqual(["/a~1b", "/rows/1/n"]);
});

test("a wrong value is not also called a forbidden field", () => {
  const schema = { ...object({ rows: { type: "array", items: string } }), additionalProperties: false };
  expect([...findFaults(schema, { rows: [1], extra: 1 }).keys()].sort()).toEqual(["/extra", "/rows/0"]);
});
