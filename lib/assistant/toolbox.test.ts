import { expect, test } from "vitest";
import { fitHistory } from "./history";
import { resultText } from "./result-text";
import { dialectOf } from "./schemas/dialects";
import { Toolbox } from "./toolbox";

const shown = (...definitions) =>
  new Toolbox(
    { all: () => definitions.map((definition) => ({ name: definition.name, definition })), cutsResults: () => false },
    [],
    dialectOf({}),
  ).current();

test("names become ones that every provider takes, and stay distinct", () => {
  const names = shown(
    ...["a.b", "a/b", "a_b", "1st", "x".repeat(128), "find_more_tools"].map((name) => ({ name })),
  ).map(({ name }) => name);
  expect(new Set([...names, "find_more_tools"]).size).toBe(7);
  for (const name of names) expect(name).toMatch(/^[A-Za-z_][\w-]{0,63}$/);
});

test("a union at the top of a schema becomes its fields, and an app's own tools are left out", () => {
  const inputSchema = {
    oneOf: [{ properties: { id: { type: "integer" } } }, { properties: { url: { type: "string" } } }],
  };
  const tools = shown({ name: "get", inputSchema }, { name: "poll", _meta: { ui: { visibility: ["app"] } } });
  expect(tools.map(({ schema }) => schema)).toEqual([
    { type: "object", properties: { id: { type: "integer" }, url: { type: "string" } } },
  ]);
});

test("a field keeps each of its forms, also from behind a reference", () => {
  const variant = (name) => ({ properties: { action: { const: name } } });
  const inputSchema = {
    oneOf: [variant("list"), { $ref: "#/$defs/d" }],
    allOf: [{ required: ["action"] }],
    $defs: { d: variant("delete") },
  };
  expect(shown({ name: "act", inputSchema })[0].schema).toMatchObject({
    properties: { action: { anyOf: [{ const: "list" }, { const: "delete" }] } },
    required: ["action"],
  });
});

test("a result keeps its structured data, names an image, and says when it is cut", () => {
  const content = [
    { type: "text", text: "Found 1" },
    { type: "image", mimeType: "image/png", data: "AAAA" },
  ];
  expect(resultText({ result: { content, structuredContent: { id: 7 } } }).text).toBe(
    'Found 1\n[image image/png: shown to the user, not to you]\n{"id":7}',
  );
  expect(resultText({ result: { content: [{ text: "x".repeat(25_576) }] } }).text).toMatch(/x\n\[Cut short: 1000 more/);
});

test("a long conversation loses whole turns, oldest first, and then the length of its results", () => {
  const turn = (content, length) => [
    { role: "user", content },
    { role: "tool", content: [{ type: "tool-result", output: { type: "text", value: "x".repeat(length) } }] },
  ];
  expect(fitHistory([...turn("a", 200_000), ...turn("b", 100_000), ...turn("c", 10)])).toEqual([
    ...turn("b", 100_000),
    ...turn("c", 10),
  ]);
  expect(JSON.stringify(fitHistory(turn("a", 300_000)))).toMatch(/"a".*"x{500}\\n\[Cut short/);
});
