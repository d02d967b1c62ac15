// Usage: save-data-fixture.mjs [--force]
// Fills a fleet with every kind of data, and saves its directory and a backup for later releases to open.
import assert from "node:assert/strict";
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { KINDS } from "../e2e/fixtures/saved-data/kinds.mjs";
import { serveSurroundings } from "../e2e/fixtures/saved-data/surroundings.mjs";
import { ADMIN_ENV } from "../e2e/support/browser.mjs";
import { Fleet, ROOT } from "../e2e/support/fleet.mjs";
import { runCli } from "../e2e/support/upkeep.mjs";

process.chdir(ROOT);
const migrations = readdirSync("prisma/migrations").filter((name) => /^\d/.test(name));
const target = join("e2e/fixtures/saved-data", migrations.sort().at(-1));
if (existsSync(target) && !process.argv.includes("--force")) {
  console.error(`${target} exists. Add --force only if it has not been part of a release.`);
  process.exit(1);
}

const surroundings = await serveSurroundings();
const fleet = await Fleet.start({ env: ADMIN_ENV });
const kinds = {};
for (const [name, { fill }] of Object.entries(KINDS)) kinds[name] = await fill({ fleet, ...surroundings });
assert.equal(await fleet.stop(), 0, fleet.output);
await surroundings.close();

const database = readFileSync(join(fleet.dataDir, "fleet.db"), "latin1");
for (const path of [ROOT, fleet.dataDir, process.execPath, `${homedir()}/`])
  assert.ok(!(database + JSON.stringify(kinds)).includes(path), `The data names ${path}.`);

rmSync(target, { recursive: true, force: true });
mkdirSync(join(target, "data"), { recursive: true });
for (const name of ["fleet.db", "secret"]) copyFileSync(join(fleet.dataDir, name), join(target, "data", name));
const { code, output } = await runCli(["backup", join(target, "backup.tar.gz"), "--data-dir", fleet.dataDir]);
assert.equal(code, 0, output);
const facts = { savedAt: Date.now(), savedUrl: fleet.publicUrl, ports: surroundings.ports, kinds };
writeFileSync(join(target, "facts.json"), `${JSON.stringify(facts, null, 2)}\n`);
console.log(`Saved ${Object.keys(kinds).length} kinds of data in ${target}.`);
