// Usage: build.mjs [--server-only]
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import ts from "typescript";
import { generatePrismaClients, hasAllPackages, root, runNode } from "./prepare-checkout.mjs";
import { serverBundle } from "./server-bundle.mjs";

if (hasAllPackages()) generatePrismaClients();
if (!process.argv.includes("--server-only"))
  runNode("node_modules/next/dist/bin/next", ["build"], { env: { NODE_ENV: "production" } });

rmSync(join(root, "dist"), { recursive: true, force: true });
await build(serverBundle("dist"));
const types = ts.transpileDeclaration(readFileSync(join(root, "lib/plugins/public.ts"), "utf8"), {});
writeFileSync(join(root, "dist/index.d.ts"), types.outputText);
