import { ownIdOf } from "@/lib/contracts/caller-id";
import type { Caller } from "@/lib/protocol/exchange";
import type { Snapshot } from "./snapshot";

/**
 * The scopes that no sign-in could add to: a key's, or a person's cap. Undefined if there is no such limit.
 * They are read from the inventory, because a session learns of an edit only with its next request.
 */
export function mostScopesOf({ keys, users }: Snapshot, { kind, id, userId }: Caller): string[] | undefined {
  return kind === "key" ? keys.get(ownIdOf(id))?.caller.scopes : users.get(userId ?? "")?.scopeCap;
}
