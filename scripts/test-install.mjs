// Installs the package from its tarball, from a git URL and with `npm start`, also on Node 24, and does the main job with each.
import { installAndBuild, runNode } from "./prepare-checkout.mjs";

installAndBuild();
runNode("node_modules/@playwright/test/cli.js", ["test", "--config", "e2e/install", ...process.argv.slice(2)]);
