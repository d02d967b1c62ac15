import type { Upload } from "@/lib/client-config/upload";
import type { ImportOptions, ImportResult } from "@/lib/contracts/import";
import { explainLimit, parsingPool, type ParseLimits } from "@/lib/workers/parsing-pool";
import { pack, unpack } from "@/lib/workers/slices";
import type { WorkerPool } from "@/lib/workers/worker-pool";
import { listChecks, type Check } from "./checks";
import { applyImport } from "./import";
import type { ImportPlan } from "./import-plan";
import type * as Worker from "./import.worker";
import type { Inventory } from "./inventory";
import type { Snapshot } from "./snapshot";
import type { Machine } from "@/lib/client-config/local/client-files";
import type { Gathered } from "@/lib/client-config/local/gather";

type OnClash = ImportOptions["onClash"];

async function savedIn({ servers, routes, groups, policy }: Snapshot, checks: Check[]): Promise<Worker.Saved> {
  return {
    servers: await pack([...servers.values()]),
    routes: await pack([...routes.values()]),
    groups: await pack([...groups.values()]),
    checks: await pack(checks),
    policy,
  };
}

/** A record that has not changed stays the same object from one snapshot to the next. */
function isSame(one: ReadonlyMap<string, object>, other: ReadonlyMap<string, object>): boolean {
  return one.size === other.size && [...one].every(([id, record]) => other.get(id) === record);
}

function refuse(error: unknown): never {
  throw explainLimit("The config", error);
}

/** The API's imports and exports. Only the writes of an import are made on this thread. */
export class ImportExport {
  readonly #pool: WorkerPool<typeof Worker>;

  constructor(
    private readonly inventory: Inventory,
    private readonly listChecks: () => Promise<Check[]>,
    private readonly settings: ParseLimits & { machine: Machine },
  ) {
    this.#pool = parsingPool("import", settings);
  }

  /** An `ImportResult` as JSON. */
  async preview(upload: Upload, onClash: OnClash): Promise<string> {
    return this.#pool
      .run("preview", upload, onClash, await savedIn(this.inventory.snapshot, await this.listChecks()))
      .catch(refuse);
  }

  async import(upload: Upload, onClash: OnClash): Promise<ImportResult> {
    // Planned ahead of the write, which other writes wait for.
    const { snapshot } = this.inventory;
    const plan = await this.#plan(upload, onClash, snapshot, await this.listChecks());
    return this.inventory.write(async (writer) => {
      const { before } = writer;
      const holds = (["servers", "routes", "groups"] as const).every((part) => isSame(snapshot[part], before[part]));
      return applyImport(writer, holds ? plan : await this.#plan(upload, onClash, before, await listChecks(writer)));
    });
  }

  /** The servers of the clients on this machine, but for those that lead to `ownUrl`. */
  gather(ownUrl: string): Promise<Gathered> {
    return this.#pool.run("gather", this.settings.machine, ownUrl).catch(refuse);
  }

  /** An `ExportView` as JSON. */
  async export(): Promise<string> {
    return this.#pool.run("export", await savedIn(this.inventory.snapshot, await this.listChecks())).catch(refuse);
  }

  async #plan(upload: Upload, onClash: OnClash, snapshot: Snapshot, checks: Check[]): Promise<ImportPlan> {
    const plan = await this.#pool.run("plan", upload, onClash, await savedIn(snapshot, checks)).catch(refuse);
    const result = JSON.parse(plan.result) as ImportResult;
    return {
      servers: await unpack(plan.servers),
      routes: await unpack(plan.routes),
      groups: await unpack(plan.groups),
      checks: await unpack(plan.checks),
      result,
    };
  }
}
