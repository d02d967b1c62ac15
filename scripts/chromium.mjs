import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];

function find(names) {
  const directories = (process.env.PATH ?? "").split(delimiter);
  const paths = names.flatMap((name) => directories.map((directory) => join(directory, name)));
  return process.env.CHROMIUM_PATH || paths.find(existsSync);
}

/** The browser named in CHROMIUM_PATH, or one on PATH. Undefined leaves Playwright to use its own. */
export function findChromium() {
  return find(NAMES);
}

/** For tests. It is Playwright's own choice too, and needs a third less processor time than the whole browser. */
export function findHeadlessShell() {
  return find(["chromium-headless-shell"]);
}
