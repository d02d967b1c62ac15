// An entry of the audit trail, as it is stored.
import { AUDIT_LIMITS, type AuditEvent } from "@/lib/contracts/audit";
import type { JsonObject } from "@/lib/protocol/json";
import type { AuditEvent as AuditRow } from "@/lib/store/generated/client";
import { newSortedId } from "@/lib/store/tokens";
import { storable } from "./storable";

export type { AuditRow };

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

/**
 * The key in `details` that repeats capitalized words in lower case. With it, a search ignores case on every database:
 * SQLite's LIKE folds only ASCII, and PostgreSQL's folds nothing.
 */
const FOLDED = "~";

function cut(text: string): string {
  return storable(text.slice(0, AUDIT_LIMITS.nameChars)) as string;
}

function fitted(details: JsonObject): JsonObject {
  let room: number = AUDIT_LIMITS.detailChars;
  const kept: JsonObject = {};
  for (const [name, value] of Object.entries(details)) {
    const chars = JSON.stringify({ [name]: value }).length;
    if (chars > room) kept.truncated = true;
    else [kept[name], room] = [value, room - chars];
  }
  return kept;
}

export function toRow({ actor, address, action, target, outcome = "ok", details = {} }: AuditEntry): AuditRow {
  const kept = fitted(details);
  const names = { actorId: cut(actor.id), actorName: cut(actor.name), target: target ? cut(target) : null };
  const words = `${names.actorName} ${names.target ?? ""} ${JSON.stringify(kept)}`.split(/[\s"]+/);
  const folded = [...new Set(words.filter((word) => word !== word.toLowerCase()))].join(" ").toLowerCase();
  return {
    id: newSortedId(),
    time: new Date(),
    ...names,
    address: address ? cut(address) : null,
    action: cut(action),
    outcome,
    details: JSON.stringify({ ...kept, [FOLDED]: folded || undefined }),
  };
}

export function fromRow({ id, time, actorId, actorName, address, action, target, ...row }: AuditRow): AuditEvent {
  const { [FOLDED]: _folded, ...details } = JSON.parse(row.details ?? "{}") as JsonObject;
  return {
    id,
    time: time.toISOString(),
    actor: { id: actorId, name: actorName },
    address,
    action,
    target,
    outcome: row.outcome as AuditEvent["outcome"],
    details,
  };
}
