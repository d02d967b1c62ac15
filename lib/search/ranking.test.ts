import fc from "fast-check";
import { expect, test } from "vitest";
import { Ranking } from "./ranking";

const TOOLS = [
  ["files", "read_file", "Gives the contents of a file."],
  ["files", "read_file_lines", "Reads some lines of a file. Read a file this way if the file is large."],
  ["files", "delete_directory", "Deletes a directory."],
  ["calendar", "createEvent", "Puts a meeting in the diary.", { attendees: { description: "Who is invited" } }],
  ["maps", "geocode", "Finds the coordinates of a café or an address. 查询地址的坐标"],
  ["web", "take_screenshot", "Captures the page."],
].map(([server, name, description, properties]) => ({
  server,
  names: [name],
  definition: { description, inputSchema: { properties } },
}));
const ranking = new Ranking(TOOLS, (tool) => tool);
const find = (...args) => ranking.find(...args).map(({ names }) => names[0]);

test.each([
  ["an exact name", "read_file", "read_file"],
  ["the words of a camelCase name", "create event", "createEvent"],
  ["another form of a word", "deleting directories", "delete_directory"],
  ["synonyms", "remove folder", "delete_directory"],
  ["a word that is still being typed", "geoc", "geocode"],
  ["a misspelt word", "cordinates", "geocode"],
  ["a word written as two", "screen shot", "take_screenshot"],
  ["its server", "maps", "geocode"],
  ["a parameter", "attendees", "createEvent"],
  ["a word without its accent", "cafe", "geocode"],
  ["Chinese", "地址坐标", "geocode"],
  ["a whole sentence", "Could you please help me with a meeting?", "createEvent"],
])("a tool is found by %s", (_way, query, name) => {
  expect(find(query)[0]).toBe(name);
});

test("what is not allowed takes no place within the limit", () => {
  expect(find("read_file", 1, ({ names }) => names[0] !== "read_file")).toEqual(["read_file_lines"]);
});

test.each(["", "?!", "zzzzzz", "constructor", "__proto__"])("%j finds nothing", (query) => {
  expect(find(query)).toEqual([]);
});

test("any text can be indexed and asked for, and a tool is found by its own name", () => {
  const text = fc.string({ unit: "grapheme" });
  fc.assert(
    fc.property(text, text, (name, description) => {
      const tool = { server: "any", names: [name], definition: { description } };
      const alone = new Ranking([tool], (one) => one);
      expect(alone.find(name)).toEqual([tool]);
      expect(alone.find(description).length).toBeLessThan(2);
    }),
  );
});
