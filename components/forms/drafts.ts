// Whatever is typed and not yet saved. It lives outside the components, so no tab, link or Esc can take it along.
import { useSyncExternalStore } from "react";
import { parseJson, stringifyJson } from "@/lib/protocol/json";
import { useViewer } from "../data/viewer";
import { askBeforeLeaving, letLeave } from "./leave-guard";
import { withoutSecrets } from "./without-secrets";

/**
 * What goes into the tab's storage, to outlast a reload. If that is not all, the browser asks before one. With
 * "memory" nothing is stored either, and the asking is left to something else, such as a running call.
 */
export type Stored = "all" | "no-secrets" | "nothing" | "memory";

const PREFIX = "fleet-draft ";
const drafts = new Map<string, unknown>();
const listeners = new Set<() => void>();

export function useDraftKey(name: string): string {
  return `${PREFIX}${useViewer().id} ${name}`;
}

export function readDraft<Value>(key: string): Value | undefined {
  if (typeof window === "undefined") return undefined;
  try {
    if (!drafts.has(key)) drafts.set(key, parseJson(sessionStorage.getItem(key) ?? "null") ?? undefined);
  } catch {
    drafts.set(key, undefined);
  }
  return drafts.get(key) as Value | undefined;
}

/** Says whether a reload would lose nothing. */
function store(key: string, draft: unknown, stored: Stored): boolean {
  if (stored === "memory") return true;
  try {
    sessionStorage.removeItem(key);
    if (draft === undefined || stored === "nothing") return draft === undefined;
    const { value, isWhole } = stored === "all" ? { value: draft, isWhole: true } : withoutSecrets(draft);
    sessionStorage.setItem(key, stringifyJson(value));
    return isWhole;
  } catch {
    // The storage is full, or switched off.
    return draft === undefined;
  }
}

/** Undefined drops it. */
export function writeDraft(key: string, draft: unknown, stored: Stored = "no-secrets"): void {
  if (draft === readDraft(key)) return;
  drafts.set(key, draft);
  askBeforeLeaving(key, !store(key, draft, stored));
  for (const listener of listeners) listener();
}

export function dropDraftsUnder(key: string): void {
  for (const one of [...drafts.keys(), ...Object.keys(sessionStorage)])
    if (one.startsWith(key)) writeDraft(one, undefined);
}

export function dropAllDrafts(): void {
  dropDraftsUnder(PREFIX);
  letLeave();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** Like `useState`, for what is typed outside a `useApiForm`. */
export function useDraft<Value>(
  name: string,
  stored?: Stored,
): [Value | undefined, (value: Value | undefined) => void] {
  const key = useDraftKey(name);
  const draft = useSyncExternalStore(
    subscribe,
    () => readDraft<Value>(key),
    () => undefined,
  );
  return [draft, (value) => writeDraft(key, value === "" ? undefined : value, stored)];
}
