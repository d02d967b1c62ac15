// npm runs this before it packs, and after it has installed in a checkout or in its own clone of a git URL.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { installAndBuild, markInstalled, root } from "./prepare-checkout.mjs";

const hasBuildTools = existsSync(join(root, "node_modules", "esbuild"));
if (hasBuildTools && ["install", "ci"].includes(process.env.npm_command)) markInstalled();
installAndBuild();
