import type { Operation } from "./operations";

/** An operation is chosen by its tool's name, by `METHOD /path`, or by its `operationId`. Without names, all are. */
export function choose(all: Operation[], names: string[] | undefined): { chosen: Operation[]; unknown: string[] } {
  if (!names) return { chosen: all, unknown: [] };
  const byName = new Map<unknown, Operation>([
    ...all.map((one) => [one.given.operationId, one] as const),
    ...all.map((one) => [`${one.method} ${one.path}`, one] as const),
    // Last, so that they win: two operations may share an id, but never a name.
    ...all.map((one) => [one.name, one] as const),
  ]);
  const wanted = new Set(names.map((name) => byName.get(name)));
  return { chosen: all.filter((one) => wanted.has(one)), unknown: names.filter((name) => !byName.has(name)) };
}
