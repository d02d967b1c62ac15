import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { temporaryDirectory } from "../e2e/support/fleet.mjs";

/** The tools in the file that the command line names: `{server: [definitions]}`. */
export function readRealTools() {
  if (!process.argv[2]) throw new Error("Name a JSON file of tool definitions by server.");
  return JSON.parse(readFileSync(process.argv[2], "utf8"));
}

export function serverListing(tools) {
  const file = join(temporaryDirectory(), "tools.json");
  writeFileSync(file, JSON.stringify(tools));
  return { command: process.execPath, args: [join(import.meta.dirname, "catalog-server.mjs"), file] };
}
