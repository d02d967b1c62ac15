import type { SessionDirectory } from "@/lib/activity/session-store";
import type { Key } from "@/lib/inventory/records";
import type { Inventory } from "@/lib/inventory/inventory";
import type { Supervisor } from "@/lib/upstream/supervisor";

function reasonToDisconnect(old: Key, now: Key | undefined): string | undefined {
  if (!now) return "The key was revoked.";
  if (!now.secretHash.equals(old.secretHash)) return "The key was rotated.";
  return now.ownerId === old.ownerId ? undefined : "The key has a new owner.";
}

/** Whoever loses access must keep no stream, and leave no state behind. It goes by the snapshot, so every node does it. */
export function disconnectOnRevocation(inventory: Inventory, sessions: SessionDirectory, supervisor: Supervisor): void {
  inventory.onChange((_snapshot, { keys, users }) => {
    for (const { before, after } of keys) {
      const reason = before && reasonToDisconnect(before, after);
      if (!reason) continue;
      sessions.endAllOf(before.caller.id, reason);
      supervisor.closeConnectionsOf(before.caller.id, reason);
    }
    for (const { id, before, after } of users)
      if (before?.enabled && !after?.enabled)
        supervisor.closeConnectionsOfUser(id, `The user was ${after ? "disabled" : "removed"}.`);
      else if (after?.role === "viewer" && before?.role !== "viewer")
        supervisor.closeConnectionsOfUser(id, "The user became a viewer.");
  });
}
