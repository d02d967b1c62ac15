import { constants } from "node:os";
import { join, resolve } from "node:path";
import { messageOf } from "@/lib/contracts/problem";
import { readVariable } from "@/lib/server/settings";
import { readMigrations } from "@/lib/store/migrations";
import { backUp } from "@/lib/store/sqlite-backup";
import { restore } from "@/lib/store/sqlite-restore";
import { Vault } from "@/lib/store/vault";

interface Options {
  dataDir: string;
  force?: boolean;
}

/** A signal would end the process without the exit handlers that remove half-written files. */
function exitOnSignals(): void {
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const)
    process.once(signal, () => process.exit(128 + constants.signals[signal]));
}

function say(...lines: Array<string | false | undefined>): void {
  process.stdout.write(`${lines.filter(Boolean).join("\n")}\n`);
}

export async function runBackup(given: string, { dataDir, force }: Options): Promise<void> {
  exitOnSignals();
  const file = resolve(given);
  const { hasSecret } = await backUp(dataDir, file, { replace: force }).catch((error: unknown) => {
    throw new Error(`Cannot back up to ${file}: ${messageOf(error)}`);
  });
  say(
    `Backed up ${dataDir} to ${file}.`,
    hasSecret
      ? "It holds the secret that decrypts the saved credentials. Keep it private."
      : "It does not hold FLEET_SECRET. Keep that safe too: the backup cannot be used without it.",
  );
}

export async function runRestore(given: string, { dataDir, force }: Options, packageRoot: string): Promise<void> {
  exitOnSignals();
  const file = resolve(given);
  const migrations = await readMigrations(join(packageRoot, "prisma", "migrations"));
  const { manifest, hasSecret, fingerprint, setAsideIn } = await restore(file, dataDir, migrations, {
    replace: force,
  }).catch((error: unknown) => {
    throw new Error(`Cannot restore ${file} into ${dataDir}: ${messageOf(error)}`);
  });
  const secret = readVariable("FLEET_SECRET");
  say(
    `Restored the backup of ${manifest.createdAt} into ${dataDir}.`,
    setAsideIn && `The data that was there is now in ${setAsideIn}.`,
    !hasSecret && "Start it with the FLEET_SECRET that it had when the backup was made.",
    secret && new Vault(secret).fingerprint !== fingerprint && "The FLEET_SECRET that is set now does not open it.",
  );
}
