// The settings with which the test servers are registered.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT } from "./fleet.mjs";

const command = process.execPath;
const reference = (name) => join(ROOT, `node_modules/@modelcontextprotocol/server-${name}/dist/index.js`);
const SDK_SERVER = join(ROOT, "e2e/fixtures/sdk-server.mjs");

export const stdioFixture = (options = {}) => ({
  command,
  args: [join(ROOT, "e2e/fixtures/server/stdio.mjs"), JSON.stringify(options)],
});
export const everything = () => ({ command, args: [reference("everything"), "stdio"] });
export const filesystem = (directory) => ({ command, args: [reference("filesystem"), directory] });
export const memory = (file) => ({ command, args: [reference("memory")], env: { MEMORY_FILE_PATH: file } });
export const exampleApp = (name) => ({
  command,
  args: [join(ROOT, `e2e/peers/node_modules/@modelcontextprotocol/server-${name}/dist/index.js`), "--stdio"],
});
export const sdkServer = () => ({ command, args: [SDK_SERVER] });

async function startListener(args, urlIn) {
  const child = spawn(command, args, { env: { PORT: "0" }, stdio: ["ignore", "pipe", "ignore"] });
  process.once("exit", () => child.kill("SIGKILL"));
  const url = await new Promise((resolve) =>
    child.stdout.on("data", (chunk) => urlIn(String(chunk)) && resolve(urlIn(String(chunk)))),
  );
  return { url, close: () => child.kill("SIGKILL") && once(child, "exit") };
}

/** `mode` is "streamableHttp" or "sse". */
export function serveEverything(mode) {
  const preload = pathToFileURL(join(ROOT, "e2e/fixtures/loopback-only.mjs")).href;
  return startListener(["--import", preload, reference("everything"), mode], (output) => {
    const port = /^port (\d+)/m.exec(output)?.[1];
    return port && `http://127.0.0.1:${port}/${mode === "sse" ? "sse" : "mcp"}`;
  });
}

export const serveSdkServer = () => startListener([SDK_SERVER, "http"], (output) => /http:\S+/.exec(output)?.[0]);

export const pidsIn = (file) => (existsSync(file) ? readFileSync(file, "utf8").trim().split("\n").map(Number) : []);

export function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // Where nothing reaps orphans, as in many containers, a dead process stays in the table.
    return process.platform !== "linux" || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}
