// Runs the steps of a first start, and shows how far they are in place of their output.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { constants } from "node:os";
import { spawnOptions } from "../prepare-checkout.mjs";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];
const isTerminal = process.stdout.isTTY;
const running = new Set();

/** Gives its output, which a failure carries too. */
export async function runQuietly(command, args, { cwd, onOutput } = {}) {
  // In a group of its own, so that what it has started can be stopped with it.
  const child = spawn(command, args, {
    ...spawnOptions(command, { cwd }),
    detached: process.platform !== "win32",
    stdio: ["ignore", "pipe", "pipe"],
  });
  let output = "";
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (chunk) => ((output += chunk), onOutput?.(`${chunk}`)));
  running.add(child);
  const [code] = await once(child, "close").finally(() => running.delete(child));
  if (code !== 0) throw new Error(output.replace(/^npm http .*\n/gm, ""));
  return output;
}

function exit(code) {
  for (const child of running) {
    try {
      process.kill(-child.pid);
    } catch {
      child.kill();
    }
  }
  process.exit(code);
}

async function runStep(title, step) {
  let [started, detail] = [Date.now(), ""];
  const show = (ending = isTerminal ? "" : "\n") => {
    const seconds = Math.round((Date.now() - started) / 1000);
    process.stdout.write(`${isTerminal ? "\r\x1b[K" : ""}  ${title}: ${detail && `${detail}, `}${seconds} s${ending}`);
  };
  show();
  const timer = setInterval(show, isTerminal ? 250 : 4000);
  try {
    await step((text) => (detail = text));
  } catch (error) {
    console.error(`\n${error.message.trim()}\n\n${title} failed. Mend the cause above, and run npm start again.`);
    exit(1);
  }
  clearInterval(timer);
  detail = "done";
  show("\n");
}

/** By title. Each is given a function that says how far it is. */
export async function runSteps(steps) {
  const stop = (signal) => exit(128 + constants.signals[signal]);
  for (const signal of SIGNALS) process.on(signal, stop);
  console.log("Setting MCP Fleet up. Later starts skip this.\n");
  const all = Object.entries(steps);
  for (const [at, [title, step]] of all.entries()) await runStep(`[${at + 1}/${all.length}] ${title}`, step);
  for (const signal of SIGNALS) process.off(signal, stop);
}
