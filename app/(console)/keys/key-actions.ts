import { Clock, Trash2 } from "lucide-react";
import { api } from "@/components/data/api";
import { eachRow, type BulkAction } from "@/components/table/bulk";
import type { KeyView } from "@/lib/contracts/key";

export const REVOKE_KEYS: BulkAction<{ id: string }> = {
  title: "Revoke",
  done: "Revoked",
  icon: Trash2,
  warning: () => "Their clients are cut off, and the keys are gone for good.",
  act: eachRow(({ id }) => api("DELETE", `/keys/${id}`)),
  undo: "delay",
};

/** For admins, since a member may not be allowed to put an expiry back. */
export const EXPIRE_KEYS: BulkAction<KeyView> = {
  title: "Expire now",
  done: "Expired",
  icon: Clock,
  warning: () => "Their clients are cut off. From then on only an admin can widen these keys, even after Undo.",
  appliesTo: ({ expiresAt }) => !expiresAt || Date.parse(expiresAt) > Date.now(),
  // A minute ago, in case this browser's clock is ahead of the gateway's.
  act: eachRow(({ id }) => api("PATCH", `/keys/${id}`, { expiresAt: new Date(Date.now() - 60_000).toISOString() })),
  undo: eachRow(({ id, expiresAt }) => api("PATCH", `/keys/${id}`, { expiresAt })),
};
