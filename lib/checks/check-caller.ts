import { callerOf } from "@/lib/access/actor";
import type { Check } from "@/lib/inventory/checks";
import { mayUse } from "@/lib/inventory/records";
import type { Snapshot } from "@/lib/inventory/snapshot";
import type { Caller } from "@/lib/protocol/exchange";

/**
 * Who a check runs as when nobody started it: its owner, on connections apart from their own work. Undefined once the
 * owner may no longer make the call. One that was imported, or saved with a token, has no owner.
 */
export function unattendedCallerOf({ ownerId, routeId }: Check, { users, routes }: Snapshot): Caller | undefined {
  if (ownerId === null) return { kind: "user", id: "checks", name: "Checks" };
  const [owner, route] = [users.get(ownerId), routes.get(routeId ?? "")];
  if (!owner?.enabled || !(route ? mayUse(owner, route) : owner.role === "admin")) return undefined;
  return { ...callerOf(owner), id: `checks:${owner.id}`, name: `${owner.email} (checks)`, scopes: owner.scopeCap };
}

export const NO_OWNER = "Whoever saved it can no longer make this call. Save it again to take it over.";
