// In syntax that any Node can read, so that one that is too old gets as far as saying so.
import { readFileSync } from "fs";

const wanted = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8")).engines.node.slice(2);
if (process.versions.node.localeCompare(wanted, "en", { numeric: true }) < 0) {
  console.error(
    `MCP Fleet needs Node ${wanted} or later, and this is ${process.versions.node}. Node 24 is recommended.`,
  );
  process.exit(1);
}
import("./first-start/start.mjs");
