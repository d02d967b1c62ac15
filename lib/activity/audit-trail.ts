import type { JsonObject } from "@/lib/protocol/json";
import type { Database } from "@/lib/store/database";
import type { EventBus } from "@/lib/store/event-bus";
import { newSortedId } from "@/lib/store/tokens";

export interface AuditEntry {
  actor: { id: string; name: string };
  address?: string;
  /** Such as `server.update`. */
  action: string;
  target?: string;
  outcome?: "ok" | "refused";
  /** Whoever records must leave secrets out. */
  details?: JsonObject;
}

/** The actor of what happens with nobody's doing, such as an expiry. */
export const GATEWAY_ACTOR = { id: "gateway", name: "MCP Fleet" };

/** Who did what, and when. */
export class AuditTrail {
  constructor(
    private readonly database: Database,
    private readonly events: EventBus,
  ) {}

  async record({ actor, details, outcome = "ok", ...rest }: AuditEntry): Promise<void> {
    const data = { id: newSortedId(), time: new Date(), actorId: actor.id, actorName: actor.name, outcome, ...rest };
    await this.database.auditEvent.create({ data: { ...data, details: details && JSON.stringify(details) } });
    this.events.emit("audit");
  }
}
