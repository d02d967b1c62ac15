import type { AuditEvent, AuditFilter } from "@/lib/contracts/audit";
import type { AuditHistory } from "./audit-history";
import { asCsv, type Columns } from "./csv";

const COLUMNS: Columns<AuditEvent> = {
  time: (event) => event.time,
  actor: (event) => event.actor.name,
  actor_id: (event) => event.actor.id,
  address: (event) => event.address,
  action: (event) => event.action,
  target: (event) => event.target,
  outcome: (event) => event.outcome,
  details: (event) => JSON.stringify(event.details),
};

export function auditAsCsv(history: AuditHistory, filter: AuditFilter): AsyncGenerator<string> {
  return asCsv(COLUMNS, history.portions(filter));
}
