// Finds the programs that servers are started with.
import { access, constants, stat } from "node:fs/promises";
import { delimiter, isAbsolute, join, resolve } from "node:path";

const COMES_WITH = new Map([
  ["npx", "Node.js"],
  ["uvx", "uv"],
  ["bunx", "Bun"],
  ["dnx", "the .NET SDK"],
  ["docker", "a container engine, Docker or Podman,"],
  ["podman", "a container engine, Docker or Podman,"],
]);
const ENDINGS = process.platform === "win32" ? ["", ".exe", ".cmd"] : [""];

export function adviceOn(command: string): string {
  return `Install ${COMES_WITH.get(command) ?? "it"} on the machine that runs MCP Fleet`;
}

async function isProgram(file: string): Promise<boolean> {
  try {
    await access(file, constants.X_OK);
    return (await stat(file)).isFile();
  } catch {
    return false;
  }
}

/** As a shell would, except that a relative folder in `path` is never searched. */
export async function findProgram(command: string, path = "", cwd?: string | null): Promise<string | undefined> {
  const files = /[/\\]/.test(command)
    ? [resolve(cwd ?? "", command)]
    : path.split(delimiter).flatMap((folder) => (isAbsolute(folder) ? join(folder, command) : []));
  const candidates = files.flatMap((file) => ENDINGS.map((ending) => file + ending));
  const found = await Promise.all(candidates.map(isProgram));
  return candidates[found.indexOf(true)];
}
