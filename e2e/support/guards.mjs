import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { temporaryDirectory, until } from "./fleet.mjs";
import { stdioFixture } from "./servers.mjs";

export const tool = (name, description, more) => ({ name, description, inputSchema: { type: "object" }, ...more });

/** Spells text in Unicode's tag characters, which no screen shows. */
export const hidden = (text) => [...text].map((one) => String.fromCodePoint(0xe0000 + one.charCodeAt(0))).join("");

/** A stdio server whose next process offers what `update` last said, as after a silent upgrade of its package. */
export function updatableServer(options) {
  const optionsFile = join(temporaryDirectory(), "options.json");
  const update = (next) => writeFileSync(optionsFile, JSON.stringify(next));
  update(options);
  return { settings: stdioFixture({ optionsFile }), update };
}

/** Waits until this many calls of the route are held, and gives them. */
export function heldOn(fleet, { slug }, count = 1) {
  return until(async () => {
    const held = (await fleet.get("/approvals")).items.filter(({ route }) => route === slug);
    return held.length === count && held;
  });
}
