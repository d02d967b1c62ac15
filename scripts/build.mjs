// Usage: build.mjs [--server-only]
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { generatePrismaClients, hasAllPackages, root, spawnOptions } from "./prepare-checkout.mjs";
import { serverBundle } from "./server-bundle.mjs";

async function buildConsole() {
  const options = { ...spawnOptions("node", { env: { NODE_ENV: "production" } }), stdio: "inherit" };
  const [code] = await once(spawn(process.execPath, ["node_modules/next/dist/bin/next", "build"], options), "exit");
  if (code !== 0) process.exitCode = 1;
}

async function buildServer() {
  rmSync(join(root, "dist"), { recursive: true, force: true });
  const [{ default: ts }] = await Promise.all([import("typescript"), build(serverBundle("dist"))]);
  const types = ts.transpileDeclaration(readFileSync(join(root, "lib/plugins/public.ts"), "utf8"), {});
  writeFileSync(join(root, "dist/index.d.ts"), types.outputText);
}

if (hasAllPackages()) generatePrismaClients();
await Promise.all([process.argv.includes("--server-only") || buildConsole(), buildServer()]);
