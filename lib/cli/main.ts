#!/usr/bin/env node
import { fileURLToPath } from "node:url";
import { Command } from "commander";
import { messageOf } from "@/lib/contracts/problem";
import { GATEWAY_INFO } from "@/lib/protocol/identity";
import { readSettings, readVariable, type Flags } from "@/lib/server/settings";

// This file runs as dist/cli.js.
const packageRoot = fileURLToPath(new URL("..", import.meta.url));

const program = new Command("mcp-fleet")
  .description("A web console and gateway for a fleet of MCP servers")
  .version(GATEWAY_INFO.version);

program
  .command("serve", { isDefault: true })
  .description("migrate the database, then serve the console and the routes")
  .option("--port <number>", "the port to listen on (PORT, default 3000)")
  .option("--host <address>", "the address to listen on (FLEET_HOST, default 127.0.0.1)")
  .option("--data-dir <directory>", "where the database and the secret are kept (FLEET_DATA_DIR, default ~/.mcp-fleet)")
  .option("--config <file>", "servers and routes to apply at start")
  .action(async (flags: Flags) => {
    const settings = readSettings(flags);
    // Loaded on demand, so that `connect` starts without the database and Next.
    const { serve } = await import("@/lib/server/serve");
    await serve(settings, packageRoot);
  });

program
  .command("connect")
  .description("act as a stdio MCP server that relays to a route, with the key in FLEET_KEY")
  .argument("<url>", "the route's URL")
  .action(async (url: string) => {
    const { connect } = await import("./connect/connect");
    await connect(url, readVariable("FLEET_KEY")?.trim());
  });

program
  .command("demo")
  .description("act as the demo shop, a stdio MCP server with made-up data")
  .action(async () => (await import("@/lib/demo/serve-demo")).serveDemo());

try {
  await program.parseAsync();
  process.stdout.write("", () => process.exit(0));
} catch (error) {
  process.stderr.write(`mcp-fleet: ${messageOf(error)}\n`, () => process.exit(1));
}
