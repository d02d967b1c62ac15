// What an operator does beside the server: commands, a look at the directory, another program on the database.
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { createClient } from "@libsql/client";
import { CLI } from "./fleet.mjs";

/** Gives `{code, output}`, whatever the code. */
export function runCli(args, env = {}) {
  return new Promise((resolve) =>
    execFile(process.execPath, [CLI, ...args], { env }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, output: stdout + stderr }),
    ),
  );
}

/** The mode and the bytes of all that is in a directory, to compare with later. */
export function contentsOf(directory) {
  const describe = (path) => {
    const stats = statSync(path);
    return `${stats.mode.toString(8)} ${stats.isFile() ? createHash("sha256").update(readFileSync(path)).digest("hex") : ""}`;
  };
  const names = ["", ...readdirSync(directory, { recursive: true })];
  return Object.fromEntries(names.map((name) => [name, describe(join(directory, name))]));
}

/** Runs statements on a stopped fleet's database, and leaves it closed. Gives the rows of the last. */
export async function runSql(dataDir, ...statements) {
  const driver = createClient({ url: ":memory:" });
  await driver.execute("ATTACH ? AS file", [join(dataDir, "fleet.db")]);
  let result;
  for (const statement of statements) result = await driver.execute(statement);
  await driver.execute("DETACH file");
  driver.close();
  return result.rows;
}

/** Holds the write lock, as a forgotten `sqlite3` shell would. Gives the function that lets go. */
export async function lockDatabase(dataDir) {
  const driver = createClient({ url: pathToFileURL(join(dataDir, "fleet.db")).href, timeout: 10_000 });
  await driver.execute("BEGIN IMMEDIATE");
  return async () => {
    await driver.execute("ROLLBACK");
    driver.close();
  };
}
