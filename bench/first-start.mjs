// Times `npm start` in fresh clones with an empty npm cache, until the link is printed. The revisions take turns.
// Usage: first-start.mjs ROUNDS REVISION…
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const [rounds, ...revisions] = process.argv.slice(2);
if (revisions.length === 0) throw new Error("Usage: first-start.mjs ROUNDS REVISION…");
const git = (cwd, ...args) => execFileSync("git", args, { cwd, encoding: "utf8", stdio: "pipe" }).trim();

async function timeStart(revision) {
  const [source, directory] = [join(import.meta.dirname, ".."), mkdtempSync(join(tmpdir(), "mcp-fleet-"))];
  const cwd = join(directory, "clone");
  git(directory, "clone", source, cwd);
  git(cwd, "checkout", git(source, "rev-parse", revision));
  const env = { ...process.env, npm_config_cache: join(directory, "cache"), FLEET_DATA_DIR: join(directory, "data") };
  const started = performance.now();
  const child = spawn("npm", ["start", "--", "--port", "0"], { cwd, env, stdio: ["ignore", "pipe", "ignore"] });
  const closed = once(child, "close");
  let [output, lastAt, silence] = ["", started, 0];
  for await (const chunk of child.stdout) {
    [silence, lastAt] = [Math.max(silence, performance.now() - lastAt), performance.now()];
    if ((output += chunk).includes("/setup?token=")) break;
  }
  child.kill();
  await closed;
  if (!output.includes("/setup?token=")) throw new Error(output);
  const megabytes = parseInt(execFileSync("du", ["-sm", cwd], { encoding: "utf8" }));
  rmSync(directory, { recursive: true, force: true, maxRetries: 10 });
  return `${((lastAt - started) / 1000).toFixed(0)} s, ${megabytes} MB, silent for ${(silence / 1000).toFixed(0)} s at most`;
}

for (let round = 0; round < Number(rounds); round++)
  for (const revision of revisions) console.log(`${revision}: ${await timeStart(revision)}`);
