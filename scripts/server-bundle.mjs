import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { root } from "./prepare-checkout.mjs";

/** lib/store/generated is not there on a first start. */
const committedPrismaClients = {
  name: "prisma-clients",
  setup: (build) =>
    build.onResolve({ filter: /\/generated\/(postgres\/)?client$/ }, ({ path }) => ({
      path: join(root, "prisma/clients", path.includes("postgres") ? "postgres.js" : "sqlite.js"),
    })),
};

/** esbuild's options for the command and its workers. `outdir` lies directly in the package's root. */
export function serverBundle(outdir) {
  const workers = readdirSync(join(root, "lib"), { recursive: true })
    .filter((file) => file.endsWith(".worker.ts"))
    .map((file) => [basename(file, ".ts"), join("lib", file)]);
  return {
    absWorkingDir: root,
    entryPoints: { cli: "lib/cli/main.ts", index: "lib/plugins/public.ts", ...Object.fromEntries(workers) },
    outdir,
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    packages: "external",
    plugins: [committedPrismaClients],
    logLevel: "warning",
  };
}
