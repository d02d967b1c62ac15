import type { DefinitionKind } from "@/lib/contracts/change";
import { keyOf, type Lists } from "@/lib/protocol/catalog";
import { canonicalJson, type JsonObject } from "@/lib/protocol/json";
import { hashToken } from "@/lib/store/tokens";

/** Something of a server's that reaches a model's context without being asked for. */
export interface Definition {
  kind: DefinitionKind;
  name: string;
  value: JsonObject | string;
}

export interface Definitions {
  lists: Lists;
  instructions?: string;
}

const digests = new WeakMap<JsonObject, string>();

export function digestOf(value: Definition["value"]): string {
  if (typeof value === "string") return hashToken(value);
  if (!digests.has(value)) digests.set(value, hashToken(canonicalJson(value)));
  return digests.get(value)!;
}

export function placeOf({ kind, name }: { kind: string; name: string }): string {
  return `${kind}:${name}`;
}

export function isSame(a: Definition | undefined, b: Definition | undefined): boolean {
  return a && b ? digestOf(a.value) === digestOf(b.value) : a === b;
}

const byPlace = new WeakMap<Definitions, ReadonlyMap<string, Definition>>();

/** By their place. */
export function definitionsOf(source: Definitions): ReadonlyMap<string, Definition> {
  if (!byPlace.has(source)) byPlace.set(source, readDefinitions(source));
  return byPlace.get(source)!;
}

function readDefinitions({ lists, instructions }: Definitions): Map<string, Definition> {
  const all: Definition[] = [
    ...lists.tools.map((value) => ({ kind: "tool" as const, name: keyOf("tools", value), value })),
    ...lists.prompts.map((value) => ({ kind: "prompt" as const, name: keyOf("prompts", value), value })),
    ...(instructions ? [{ kind: "instructions" as const, name: "", value: instructions }] : []),
  ];
  return new Map(all.map((one) => [placeOf(one), one]));
}
