// Generates Prisma's clients. Their code without the types goes into prisma/clients, so that a first start needs no Prisma CLI.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { postgresSchema } from "./postgres-schema.mjs";
import { root, runNode } from "./prepare-checkout.mjs";

const generated = join(root, "lib/store/generated");
const generate = (...flags) => runNode("node_modules/prisma/build/index.js", ["generate", "--no-hints", ...flags]);

// Prisma refuses a folder that is only half there. SQLite's comes first, since it would delete part of PostgreSQL's.
rmSync(generated, { recursive: true, force: true });
generate();
writeFileSync(join(generated, "postgres.prisma"), postgresSchema());
generate("--schema", join(generated, "postgres.prisma"));

await build({
  absWorkingDir: root,
  entryPoints: { sqlite: join(generated, "client.ts"), postgres: join(generated, "postgres/client.ts") },
  outdir: "prisma/clients",
  banner: { js: "// Generated from prisma/schema.prisma by scripts/prisma-clients.mjs. Do not edit." },
  ...{
    bundle: true,
    format: "esm",
    platform: "node",
    packages: "external",
    minifyWhitespace: true,
    legalComments: "none",
  },
});
