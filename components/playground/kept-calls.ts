// The playground's history and saved calls. They stay in this browser.
import { useMemo, useSyncExternalStore } from "react";
import { toast } from "sonner";
import type { EntryKind } from "@/lib/contracts/catalog";
import { listOf, parseJson, stringifyJson, type JsonObject } from "@/lib/protocol/json";
import type { Target } from "./subject";

export type Shelf = "history" | "saved";

export interface KeptCall {
  id: string;
  time: string;
  target: Target;
  kind: EntryKind;
  name: string;
  values: JsonObject;
}

const HISTORY_LENGTH = 50;
const LONGEST_HISTORY_CALL = 20_000;
const keyOf = (shelf: Shelf): string => `fleet-playground-${shelf}`;

function parse(text: string | null): KeptCall[] {
  try {
    return listOf(parseJson(text ?? "[]")) as KeptCall[];
  } catch {
    return [];
  }
}

function change(shelf: Shelf, edit: (calls: KeptCall[]) => KeptCall[]): void {
  localStorage.setItem(keyOf(shelf), stringifyJson(edit(parse(localStorage.getItem(keyOf(shelf))))));
  // The browser itself tells only the other tabs.
  dispatchEvent(new Event("storage"));
}

/** Gives its id, if it was kept. */
export function keepCall(
  shelf: Shelf,
  call: Omit<KeptCall, "id" | "time">,
  longest = LONGEST_HISTORY_CALL,
): string | undefined {
  if (shelf === "history" && stringifyJson(call).length > longest) return undefined;
  const kept = { ...call, id: crypto.getRandomValues(new Uint32Array(1)).join(), time: new Date().toISOString() };
  try {
    change(shelf, (calls) => [kept, ...calls].slice(0, shelf === "history" ? HISTORY_LENGTH : undefined));
    if (shelf === "saved") toast("Saved in this browser.");
    return kept.id;
  } catch {
    if (shelf === "saved") toast.error("The browser's storage is full. Delete some saved calls.");
    return undefined;
  }
}

export function forgetKeptCalls(shelf: Shelf, id?: string): void {
  change(shelf, (calls) => calls.filter((call) => id !== undefined && call.id !== id));
}

function subscribe(onChange: () => void): () => void {
  addEventListener("storage", onChange);
  return () => removeEventListener("storage", onChange);
}

export function useKeptCalls(shelf: Shelf): KeptCall[] {
  const text = useSyncExternalStore(
    subscribe,
    () => localStorage.getItem(keyOf(shelf)),
    () => null,
  );
  return useMemo(() => parse(text), [text]);
}
