import { setTimeout as sleep } from "node:timers/promises";
import type { AuditTrail } from "@/lib/activity/audit-trail";
import type { ServerStatus } from "@/lib/contracts/server";
import type { Inventory } from "@/lib/inventory/inventory";
import type { Server } from "@/lib/inventory/records";
import { listVersions } from "@/lib/inventory/server-versions";
import { restoreServer } from "@/lib/inventory/servers";
import type { Writer } from "@/lib/inventory/writer";
import type { Caller } from "@/lib/protocol/exchange";
import type { Database } from "@/lib/store/database";
import type { Peers } from "@/lib/store/peers";
import { saveSetting } from "@/lib/store/setting-rows";
import { explainToAdmin } from "@/lib/upstream/fault";
import type { Supervisor } from "@/lib/upstream/supervisor";

export interface SwitchParts {
  database: Database;
  inventory: Inventory;
  supervisor: Supervisor;
  peers: Peers;
  audit: AuditTrail;
}

export interface Switch {
  serverId: string;
  /** Of the settings to go back to. */
  earlierId: string;
  version: string;
  actor: Pick<Caller, "kind" | "id" | "name" | "userId" | "email">;
}

const POLL_MS = 250;
const SETTING = "switch ";

/** Watches a new version start, and puts the old one back if it fails to. A switch is saved, so this outlasts a restart. */
export class Switches {
  readonly #statesOnNodes: (serverId: string) => Promise<Array<{ status?: ServerStatus; error?: string }>>;
  #isClosed = false;

  constructor(private readonly parts: SwitchParts) {
    this.#statesOnNodes = parts.peers.share("state of an upgrade", (serverId: string) => {
      const newest = parts.supervisor.newest(serverId);
      return { status: newest?.status, error: newest?.fault && explainToAdmin(newest.server, newest.fault) };
    });
  }

  /** In the transaction that has saved the new version. */
  async note(
    writer: Writer,
    { id: serverId }: Server,
    version: string,
    { kind, id, name, userId, email }: Caller,
  ): Promise<Switch> {
    const [earlier] = await listVersions(writer, serverId);
    const noted = { serverId, earlierId: earlier!.id, version, actor: { kind, id, name, userId, email } };
    await saveSetting(writer.database, SETTING + serverId, JSON.stringify(noted));
    return noted;
  }

  async resume(): Promise<void> {
    const { database, inventory, supervisor } = this.parts;
    const rows = await database.setting.findMany({ where: { name: { startsWith: SETTING } } });
    const switches = rows.map(({ value }) => JSON.parse(value) as Switch);
    // With the old version's saved catalog, it would pass for ready without having started.
    for (const server of switches.map(({ serverId }) => inventory.snapshot.servers.get(serverId)))
      if (server?.enabled) supervisor.restart(server);
    await Promise.all(switches.map((noted) => this.watch(noted)));
  }

  close(): void {
    this.#isClosed = true;
  }

  /** Gives why it was taken back, if it was. The old version serves on each node until the new one is ready there. */
  async watch(noted: Switch): Promise<string | undefined> {
    const [{ peers, inventory, audit }, { serverId, earlierId, version, actor }] = [this.parts, noted];
    await peers.settle();
    let states = await this.#statesOnNodes(serverId);
    while (states.some(({ status }) => status === "starting") && !this.#isClosed)
      states = await sleep(POLL_MS, undefined, { ref: false }).then(() => this.#statesOnNodes(serverId));
    if (this.#isClosed) return undefined;
    const { error } = states.find((one) => one.error) ?? {};
    const undone = await inventory.write(async (writer) => {
      const { count } = await writer.database.setting.deleteMany({
        where: { name: SETTING + serverId, value: JSON.stringify(noted) },
      });
      const server = writer.before.servers.get(serverId);
      // An edit since then is not ours to undo.
      if (!error || count === 0 || !server || (await listVersions(writer, serverId))[0]?.id !== earlierId)
        return undefined;
      await restoreServer(writer, server.name, earlierId);
      return server.name;
    });
    if (undone) await audit.record({ actor, action: "upgrade.undo", target: undone, details: { version } });
    return error;
  }
}
