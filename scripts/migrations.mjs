// Usage: migrations.mjs write NAME   writes what prisma/schema.prisma adds to the migrations of both databases
//        migrations.mjs check        fails if either differs from it
// Runs on the WebAssembly build of Prisma's schema engine, so nothing is downloaded. It starts a scratch PostgreSQL.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PrismaLibSql } from "@prisma/adapter-libsql";
import { PrismaPg } from "@prisma/adapter-pg";
import { bindMigrationAwareSqlAdapterFactory } from "@prisma/driver-adapter-utils";
import * as bindings from "@prisma/schema-engine-wasm/schema_engine_bg";
import pg from "pg";
import { query, requireServices, startPostgres } from "../e2e/support/services.mjs";
import { postgresSchema } from "./postgres-schema.mjs";

const schemaFile = "prisma/schema.prisma";
// The cluster's own tables are written by hand.
const POSTGRES_FILTERS = { externalTables: ["public._nodes", "public._homes", "public._feed"], externalEnums: [] };
const NO_FILTERS = { externalTables: [], externalEnums: [] };

async function loadEngine() {
  const wasm = new URL("schema_engine_bg.wasm", import.meta.resolve("@prisma/schema-engine-wasm/schema_engine_bg"));
  const { instance } = await WebAssembly.instantiate(readFileSync(wasm), { "./schema_engine_bg.js": bindings });
  bindings.__wbg_set_wasm(instance.exports);
  instance.exports.__wbindgen_start();
}

function engineOn(adapter, schema) {
  return bindings.SchemaEngine.new(
    { datamodels: [[schemaFile, schema]] },
    () => {},
    bindMigrationAwareSqlAdapterFactory(adapter),
  );
}

/** The SQL that leads from the engine's database to the schema, or nothing if they agree. */
async function diff(engine, schema, filters) {
  const files = [{ path: schemaFile, content: schema }];
  const from = { tag: "schemaDatasource", files, configDir: "prisma" };
  const { exitCode, stdout } = await engine.diff({
    from,
    to: { tag: "schemaDatamodel", files },
    script: true,
    exitCode: true,
    filters,
  });
  return exitCode === 0 ? undefined : stdout;
}

async function pendingOnSqlite(migrations, baseDir) {
  const schema = readFileSync(schemaFile, "utf8");
  const engine = await engineOn(new PrismaLibSql({ url: ":memory:" }), schema);
  const migrationDirectories = migrations.map(({ name, sql }) => ({
    path: name,
    migrationFile: { path: "migration.sql", content: { tag: "ok", value: sql } },
  }));
  const lockfile = { path: "migration_lock.toml", content: null };
  // Diffing from `migrations` is wrong on SQLite, so they are applied to a scratch database first.
  await engine.applyMigrations({
    migrationsList: { baseDir, lockfile, shadowDbInitScript: "", migrationDirectories },
    filters: NO_FILTERS,
  });
  return diff(engine, schema, NO_FILTERS);
}

/** The engine reads system tables, whose one-letter type the adapter does not know. */
function poolForEngine(url) {
  const [CHAR, TEXT] = [18, 25];
  const pool = new pg.Pool({ connectionString: url }).on("error", () => {});
  const run = pool.query.bind(pool);
  pool.query = async (statement) => {
    const result = await run(statement);
    for (const field of result.fields ?? []) if (field.dataTypeID === CHAR) field.dataTypeID = TEXT;
    return result;
  };
  return pool;
}

async function pendingOnPostgres(migrations) {
  requireServices("postgres");
  const [postgres, schema] = [await startPostgres(), postgresSchema()];
  try {
    for (const { sql } of migrations) await query(postgres.url, sql);
    return await diff(await engineOn(new PrismaPg(poolForEngine(postgres.url)), schema), schema, POSTGRES_FILTERS);
  } finally {
    await postgres.stop();
  }
}

function fail(message) {
  console.error(message);
  process.exit(1);
}

const [command, name] = process.argv.slice(2);
if (command !== "check" && !/^[a-z0-9-]+$/.test(name ?? "")) fail("Usage: npm run db:migration -- kebab-case-name");

await loadEngine();
for (const [directory, pendingOn] of [
  ["prisma/migrations", pendingOnSqlite],
  ["prisma/postgres-migrations", pendingOnPostgres],
]) {
  const names = existsSync(directory) ? readdirSync(directory).sort() : [];
  const migrations = names.map((one) => ({
    name: one,
    sql: readFileSync(join(directory, one, "migration.sql"), "utf8"),
  }));
  const sql = await pendingOn(migrations, directory);
  if (!sql) {
    console.log(`${directory} matches the schema.`);
  } else if (command === "check") {
    fail(`The schema has drifted from ${directory}. Run: npm run db:migration -- NAME\n\n${sql}`);
  } else {
    const target = join(directory, `${String(names.length + 1).padStart(4, "0")}-${name}`);
    mkdirSync(target, { recursive: true });
    writeFileSync(join(target, "migration.sql"), sql);
    console.log(`Wrote ${target}`);
  }
}
