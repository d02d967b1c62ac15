import { expect, test } from "vitest";
import { parseJson } from "@/lib/protocol/json";
import { PluginTool } from "./plugin-tool";

test("a handler is never given a rounded integer", async () => {
  const tool = new PluginTool({ name: "get", handler: ({ id }) => String(id) });
  const run = async (id) => (await tool.run(parseJson(`{"id": ${id}}`), {}, 1000)).content[0].text;
  expect([await run("9007199254740991"), await run("1234567890123456789")]).toEqual([
    "9007199254740991",
    expect.stringContaining("too large"),
  ]);
});
