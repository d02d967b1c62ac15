import { expect, test } from "vitest";
import { ConfigText } from "./config-text";

const ENTRY = { url: "http://localhost:3000/mcp/team", headers: { Authorization: "Bearer a.b" } };
const isInside = (part, whole) => [...whole].reduce((at, one) => at + (one === part[at]), 0) === part.length;

const LAYOUTS = {
  "a.json": [
    "",
    "{}",
    '{"servers":{"a":{}},"z":1}',
    '{ "servers": { /* none */ } }',
    '{\n  "servers": { // none\n  }\n}',
    '{\n  "servers": {\n    "a": {}, // a, b\n  },\n}\n',
    '{\n  "servers": {\n    "a": {} /* a, */ // b\n    // "c": {},\n  }\n}\n',
    '// top\n{\n    "z": [1,\n 2] // last\n}\n// end',
  ],
  "a.toml": [
    "",
    'z = """\n[servers.other]\n"""',
    "[servers.a]\nx = 1\n\n# About z\n[z]\nlong = 9007199254740993\n",
    "[servers]\na.x = 1 # dotted\n",
  ],
  "a.yaml": [
    "",
    "z: 1",
    "# only a comment\n",
    "servers: # none\nz: 1\n",
    "servers:\n  a:\n    text: |\n      two\n      lines\n  # About z\nz: 0755\n",
    "---\nservers:\n    a: {x: 1} # flow\n",
  ],
};
const LISTS = ["servers:\n- name: a\n  x: 1 # one\nz: 1\n", "servers:\n  - uses: a/b\n  -\n    name: c", "z: 1\n"];

const cases = [
  ...Object.entries(LAYOUTS).flatMap(([path, texts]) => texts.map((text) => [path, text, false])),
  ...LISTS.map((text) => ["a.yaml", text, true]),
].flatMap(([path, text, isList]) =>
  [...new Set([text, text.replaceAll("\n", "\r\n")])].map((one) => [path, one, isList]),
);

test.each(cases)("in %s, %j only gains the entry, which can be replaced and removed", (path, text, isList) => {
  const [place, entry] = [
    { key: "servers", name: "team", isList },
    { ...(isList && { name: "team" }), ...ENTRY },
  ];
  const added = new ConfigText(path, text).with(place, entry);
  expect(isInside(text, added.text), added.text).toBe(true);
  if (text.includes("\r\n")) expect(added.text).not.toMatch(/(?<!\r)\n/);
  const replaced = added.with(place, { ...entry, headers: { other: "x" } });
  expect(replaced.text).not.toContain("Bearer");
  const removed = replaced.with(place, undefined);
  expect(isInside(text.replace(/\s/g, ""), removed.text), removed.text).toBe(true);
  expect(removed.text).not.toContain("team");
});

test("servers that are written in brackets are written anew, and the rest stays", () => {
  const edited = new ConfigText("a.yaml", "a:   1\nservers: [] # none\nz:   2\n").with(
    { key: "servers", name: "team", isList: true },
    { name: "team" },
  );
  expect(edited.text).toBe("a:   1\nservers: # none\n  - name: team\nz:   2\n");
});

test.each([
  ["a.json", "[]", /does not hold an object/],
  ["a.json", '{"servers": []}', /"servers" is not an object/],
  ["a.toml", 'token = "secret', /^Line 1: (?!.*secret)/],
  ["a.yaml", "a: 1\na: 2", /Line 2: duplicate key/],
  ["a.yaml", "{z: 1}", /cannot be edited safely/],
])("in %s, %j is refused", (path, text, cause) =>
  expect(() => new ConfigText(path, text).with({ key: "servers", name: "team", isList: false }, ENTRY)).toThrow(cause),
);
