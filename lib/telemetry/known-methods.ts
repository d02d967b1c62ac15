import { LIST_KINDS, LISTS } from "@/lib/protocol/catalog";

const KNOWN = new Set([
  ...LIST_KINDS.map((kind) => LISTS[kind].method),
  "tools/call",
  "prompts/get",
  "resources/read",
  "resources/subscribe",
  "resources/unsubscribe",
  "completion/complete",
  "tasks/list",
  "tasks/get",
  "tasks/result",
  "tasks/update",
  "tasks/cancel",
]);

/** A client can make up methods, and each would be a new series or span name. */
export function knownMethod(method: string): string {
  return KNOWN.has(method) ? method : "other";
}
