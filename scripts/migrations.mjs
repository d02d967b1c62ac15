// Usage: migrations.mjs write NAME   writes what prisma/schema.prisma adds to the migrations
//        migrations.mjs check        fails if the two differ
// Runs on the WebAssembly build of Prisma's schema engine, so nothing is downloaded.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PrismaLibSql } from "@prisma/adapter-libsql";
import { bindMigrationAwareSqlAdapterFactory } from "@prisma/driver-adapter-utils";
import * as bindings from "@prisma/schema-engine-wasm/schema_engine_bg";

const schemaFile = "prisma/schema.prisma";
const migrationsDir = "prisma/migrations";
const filters = { externalTables: [], externalEnums: [] };

async function startEngine(schema) {
  const wasm = new URL("schema_engine_bg.wasm", import.meta.resolve("@prisma/schema-engine-wasm/schema_engine_bg"));
  const { instance } = await WebAssembly.instantiate(readFileSync(wasm), { "./schema_engine_bg.js": bindings });
  bindings.__wbg_set_wasm(instance.exports);
  instance.exports.__wbindgen_start();
  const scratch = bindMigrationAwareSqlAdapterFactory(new PrismaLibSql({ url: ":memory:" }));
  return bindings.SchemaEngine.new({ datamodels: [[schemaFile, schema]] }, () => {}, scratch);
}

/** The SQL that leads from the migrations to the schema, or nothing if they agree. */
async function pendingSql(names) {
  const schema = readFileSync(schemaFile, "utf8");
  const engine = await startEngine(schema);
  const migrationDirectories = names.map((path) => {
    const value = readFileSync(join(migrationsDir, path, "migration.sql"), "utf8");
    return { path, migrationFile: { path: "migration.sql", content: { tag: "ok", value } } };
  });
  const lockfile = { path: "migration_lock.toml", content: null };
  // Diffing from `migrations` is wrong on SQLite, so they are applied to a scratch database first.
  await engine.applyMigrations({
    migrationsList: { baseDir: migrationsDir, lockfile, shadowDbInitScript: "", migrationDirectories },
    filters,
  });
  const files = [{ path: schemaFile, content: schema }];
  const { exitCode, stdout } = await engine.diff({
    from: { tag: "schemaDatasource", files, configDir: "prisma" },
    to: { tag: "schemaDatamodel", files },
    script: true,
    exitCode: true,
    filters,
  });
  return exitCode === 0 ? undefined : stdout;
}

function fail(message) {
  console.error(message);
  process.exit(1);
}

const [command, name] = process.argv.slice(2);
if (command !== "check" && !/^[a-z0-9-]+$/.test(name ?? "")) fail("Usage: npm run db:migration -- kebab-case-name");

mkdirSync(migrationsDir, { recursive: true });
const existing = readdirSync(migrationsDir).sort();
const sql = await pendingSql(existing);

if (!sql) {
  console.log("The migrations match the schema.");
} else if (command === "check") {
  fail(`The schema has drifted from the migrations. Run: npm run db:migration -- NAME\n\n${sql}`);
} else {
  const directory = join(migrationsDir, `${String(existing.length + 1).padStart(4, "0")}-${name}`);
  mkdirSync(directory);
  writeFileSync(join(directory, "migration.sql"), sql);
  console.log(`Wrote ${directory}`);
}
