// Installs the package outside the checkout, from its tarball and from a git URL, and does the main job with each.
import { installAndBuild, runNode } from "./prepare-checkout.mjs";

installAndBuild();
runNode("node_modules/@playwright/test/cli.js", ["test", "--config", "e2e/install", ...process.argv.slice(2)]);
