#!/usr/bin/env node
// Imports nothing that an old Node would fail on, so that it gets as far as saying so.
import manifest from "../../package.json";

const wanted = manifest.engines.node.slice(2);
if (process.versions.node.localeCompare(wanted, "en", { numeric: true }) < 0) {
  process.stderr.write(`mcp-fleet: This needs Node ${wanted} or later, not ${process.versions.node}.\n`);
  process.exit(1);
}
void import("./program");
