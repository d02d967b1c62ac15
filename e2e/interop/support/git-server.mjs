// What `uvx mcp-server-git` needs on a machine with only loopback.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createReadStream, readdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { basename, delimiter, join } from "node:path";
import { onTestFinished } from "vitest";
import { temporaryDirectory } from "../../support/fleet.mjs";
import { CACHE } from "./installing.mjs";

const WHEELS = join(CACHE, "python/wheels");

/** A package index (PEP 503) of the pinned wheels. */
export async function serveIndex() {
  const downloads = [];
  const http = createServer(({ url }, response) => {
    const name = basename(url);
    if (name.endsWith(".whl")) {
      downloads.push(name);
      return createReadStream(join(WHEELS, name)).pipe(response);
    }
    const wheels = readdirSync(WHEELS).filter((file) => file.toLowerCase().startsWith(`${name.replaceAll("-", "_")}-`));
    response
      .setHeader("content-type", "text/html")
      .end(wheels.map((file) => `<a href="/${file}">${file}</a>`).join(""));
  });
  await once(http.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void http.close().closeAllConnections());
  return { url: `http://127.0.0.1:${http.address().port}/simple`, downloads };
}

export function repository() {
  const cwd = temporaryDirectory();
  const git = (...args) =>
    execFileSync("git", ["-c", "user.name=A", "-c", "user.email=a@example.com", ...args], { cwd });
  git("init", "--quiet", "--initial-branch=main");
  git("commit", "--allow-empty", "--message=The first commit");
  writeFileSync(join(cwd, "new.txt"), "");
  return cwd;
}

/** The gateway is given these, and must pass them on. */
export function uvEnvironment(index) {
  const PATH = [join(CACHE, "python/bin"), process.env.PATH].join(delimiter);
  return { PATH, HOME: temporaryDirectory(), UV_INDEX_URL: index.url };
}

export const gitServerVersion = () =>
  readdirSync(WHEELS)
    .find((file) => file.startsWith("mcp_server_git-"))
    .split("-")[1];
