// Runs `mcp-fleet` as a person would, in a home of its own.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ADMIN_TOKEN, CLI, temporaryDirectory } from "./fleet.mjs";

/** `files` are by their path in it. */
export function homeWith(files = {}) {
  const home = temporaryDirectory();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(home, path)), { recursive: true });
    writeFileSync(join(home, path), text);
  }
  return home;
}

/** `ended` gives `{code, out, err}`, and with `--json` also `json`. */
export function startCommand(args, env, input = "") {
  const child = spawn(process.execPath, [CLI, ...args], { env: { HOME: homeWith(), ...env } });
  const run = { out: "", err: "" };
  child.stdout.setEncoding("utf8").on("data", (chunk) => (run.out += chunk));
  child.stderr.setEncoding("utf8").on("data", (chunk) => (run.err += chunk));
  child.stdin.on("error", () => {}).end(input);
  const json = () => (args.includes("--json") && run.out ? JSON.parse(run.out) : undefined);
  return Object.assign(run, {
    ended: once(child, "close").then(([code]) => ({ code, out: run.out, err: run.err, json: json() })),
  });
}

export const runCommand = (...args) => startCommand(...args).ended;

/** Runs commands against this gateway, as the holder of its admin token. */
export const terminalOf =
  (fleet, env) =>
  (...args) =>
    runCommand(args, { FLEET_URL: fleet.url, FLEET_ADMIN_TOKEN: ADMIN_TOKEN, ...env });
