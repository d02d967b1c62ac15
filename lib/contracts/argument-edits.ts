import type { ToolRule, ToolRulePatch } from "./route";

/** The edit that leaves just `wanted`, although edits merge. */
export function replacingArguments(
  saved: ToolRule["arguments"],
  wanted: ToolRulePatch["arguments"],
): NonNullable<ToolRulePatch["arguments"]> {
  const unset = { fixed: null, default: null, schema: null, within: null };
  return Object.fromEntries([
    ...Object.keys(saved ?? {}).map((name) => [name, null] as const),
    ...Object.entries(wanted ?? {}).map(([name, rule]) => [name, rule && { ...unset, ...rule }] as const),
  ]);
}
