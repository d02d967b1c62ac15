// Reads files through the real filesystem server on a route that masks, and prints each line that was changed.
// Usage: masking.mjs FILE…
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { connect } from "../e2e/support/clients.mjs";
import { Fleet } from "../e2e/support/fleet.mjs";
import { filesystem } from "../e2e/support/servers.mjs";

const files = process.argv.slice(2).map((file) => resolve(file));
if (files.length === 0) throw new Error("Usage: masking.mjs FILE…");
const fleet = await Fleet.start();
const results = { redact: ["secrets", "emails", "cards"] };
const peer = await connect(await fleet.addPassThrough(filesystem("/"), { results, logPayloads: false }));
const total = { files: files.length, characters: 0, secret: 0, email: 0, card: 0 };
for (const path of files) {
  const [own, masked] = [readFileSync(path, "utf8"), await peer.text("read_text_file", { path })];
  const [before, after] = [own, masked].map((text) => new Set(text.split("\n")));
  total.characters += own.length;
  const changed = masked.split("\n").filter((line) => !before.has(line));
  for (const [, kind] of changed.join().matchAll(/\[(secret|email|card)\]/g)) total[kind]++;
  for (const line of before) if (!after.has(line)) console.log(`- ${line.trim().slice(0, 300)}`);
  for (const line of changed) console.log(`+ ${line.trim().slice(0, 300)}`);
}
console.log(total);
await peer.close();
await fleet.stop();
