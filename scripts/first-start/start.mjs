// Installs and builds what serving needs, if that has not been done, and then serves.
import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { pendingBuild, root, stopWithShell } from "../prepare-checkout.mjs";
import { pendingInstall } from "./install.mjs";
import { runQuietly, runSteps } from "./steps.mjs";

/** So that nobody waits for a build only to learn this. */
async function refusePortInUse() {
  const { values } = parseArgs({ strict: false, options: { port: { type: "string" }, host: { type: "string" } } });
  const [port, host] = [
    values.port ?? (process.env.PORT || 3000),
    values.host ?? (process.env.FLEET_HOST || "127.0.0.1"),
  ];
  if (values.help || !/^\d{1,5}$/.test(port) || port > 65_535) return;
  const probe = createServer().listen(Number(port), host);
  const failure = await once(probe, "listening").catch((error) => error);
  await new Promise((resolve) => probe.close(resolve));
  if (failure.code !== "EADDRINUSE") return;
  console.error(`mcp-fleet: Port ${port} is in use. Choose another, as in: npm start -- --port ${Number(port) + 1}`);
  process.exit(1);
}

stopWithShell();
const [install, build] = [pendingInstall(), pendingBuild()];
if (install || build) {
  await refusePortInUse();
  const compile = () =>
    runQuietly(process.execPath, [join(root, "scripts/build.mjs"), ...build.flags]).then(build.done);
  await runSteps({ ...(install && { "Installing packages": install }), ...(build && { Building: compile }) });
}
// In this process, so that signals reach the server itself.
process.argv.splice(2, 0, "serve");
await import("../../dist/cli.js");
