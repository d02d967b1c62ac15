import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT, temporaryDirectory } from "./fleet.mjs";

export const PROBE = join(ROOT, "e2e/fixtures/sandbox-probe.mjs");

export const probe = ({ read = [], ...sandbox } = {}) => ({
  command: "node",
  args: [PROBE],
  sandbox: { read: [PROBE, ...read], ...sandbox },
});

/** A new folder with these files, by their paths in it. */
export function folderWith(files = {}, folder = temporaryDirectory()) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
}

/** A PATH that has Node and nothing else. */
export function barePath() {
  const folder = temporaryDirectory();
  symlinkSync(process.execPath, join(folder, "node"));
  return folder;
}

export function containerEngine() {
  const [bin, state] = [temporaryDirectory(), temporaryDirectory()];
  const script = `#!/bin/sh\nexec "${process.execPath}" "${ROOT}/e2e/fixtures/container-engine.mjs" "${state}" "$@"\n`;
  writeFileSync(join(bin, "docker"), script, { mode: 0o755 });
  const containers = (ending) => readdirSync(state).filter((file) => file.endsWith(ending));
  return {
    PATH: `${bin}:${process.env.PATH}`,
    running: () => containers(".running"),
    stopped: () => containers(".stopped").map((file) => JSON.parse(readFileSync(join(state, file), "utf8"))),
  };
}
