import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];

/** The browser named in CHROMIUM_PATH, or one on PATH. Undefined leaves Playwright to use its own. */
export function findChromium() {
  const onPath = (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((directory) => NAMES.map((name) => join(directory, name)));
  return process.env.CHROMIUM_PATH || onPath.find(existsSync);
}
