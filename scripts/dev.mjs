// Usage: dev.mjs [FLAGS OF `serve`…]
// Serves from the source, with demo data. Next reloads the console; a change in lib/ rebuilds and restarts the gateway.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { generatePrismaClients, install, root, stopWithShell } from "./prepare-checkout.mjs";
import { serverBundle } from "./server-bundle.mjs";

const [BUILD, DATA] = [join(root, ".dev"), join(root, ".dev-data")];
const CLI = join(BUILD, "cli.js");

stopWithShell();
install();
generatePrismaClients();
const [{ context }, { seedOnce }] = [await import("esbuild"), await import("./dev-data.mjs")];

let gateway;
let turn = Promise.resolve();

async function stopGateway() {
  if (gateway?.exitCode === null && gateway.kill()) await once(gateway, "exit");
}

async function restartGateway() {
  if (gateway) console.log("\n  The source has changed. Restarting…");
  await stopGateway();
  const { email, password } = await seedOnce(DATA, CLI);
  // The shell's own database and secret may be those of a real installation.
  const unset = ["DATABASE_URL", "REDIS_URL", "FLEET_SECRET"].flatMap((name) => [name, `${name}_FILE`]);
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !unset.includes(name)));
  const args = ["--enable-source-maps", CLI, "serve", "--dev", "--data-dir", DATA, ...process.argv.slice(2)];
  console.log(`\n  Sign in as ${email} with the password ${password}`);
  gateway = spawn(process.execPath, args, { env, stdio: "inherit" });
  gateway.once("exit", (code) => code && console.log("\n  The gateway has failed. A change in lib/ starts it again."));
}

/** After a build with errors, which esbuild prints, the last good one goes on serving. */
function onEnd({ errors }) {
  if (errors.length === 0) turn = turn.then(restartGateway).catch(console.error);
}

rmSync(BUILD, { recursive: true, force: true });
const builder = await context({
  ...serverBundle(BUILD),
  sourcemap: true,
  plugins: [{ name: "restart", setup: (build) => build.onEnd(onEnd) }],
});
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"])
  process.on(signal, () => (turn = turn.then(stopGateway).then(() => process.exit(0))));
await builder.watch();
