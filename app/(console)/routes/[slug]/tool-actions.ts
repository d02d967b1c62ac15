import { Eye, EyeOff, ShieldCheck, ShieldOff } from "lucide-react";
import { api } from "@/components/data/api";
import { formatList } from "@/components/format";
import type { BulkAction, RowNames } from "@/components/table/bulk";
import type { RouteTool, RouteView, ToolRulePatch } from "@/lib/contracts/route";

export const keyOf = ({ server, tool }: RouteTool): string => `${server}/${tool}`;

export const TOOL_NAMES: RowNames<RouteTool> = { noun: "tool", nameOf: keyOf };

/** So that no one request is long work for the gateway. */
const RULES_PER_REQUEST = 1000;

export function changeRules(
  { slug }: RouteView,
  tools: RouteTool[],
  ruleOf: (tool: RouteTool) => ToolRulePatch,
): Promise<unknown> {
  return api("PATCH", `/routes/${slug}`, {
    tools: Object.fromEntries(tools.map((tool) => [keyOf(tool), ruleOf(tool)])),
  });
}

export function holdRule(route: RouteView, tool: RouteTool, isHeld: boolean): ToolRulePatch {
  const isHeldByRoute = route.holdDestructive && tool.effect === "destructive";
  return { approval: isHeld || (isHeldByRoute ? false : null) };
}

export function toolActions(route: RouteView): Record<"on" | "off" | "hold" | "release", BulkAction<RouteTool>> {
  const setting = (
    field: "enabled" | "approval",
    value: boolean,
  ): Pick<BulkAction<RouteTool>, "appliesTo" | "act" | "undo" | "atOnce"> => ({
    appliesTo: (tool) => tool[field] !== value,
    atOnce: RULES_PER_REQUEST,
    act: (tools) =>
      changeRules(route, tools, (tool) =>
        field === "enabled" ? { enabled: value ? null : false } : holdRule(route, tool, value),
      ),
    undo: (tools) => changeRules(route, tools, (tool) => ({ [field]: route.tools[keyOf(tool)]?.[field] ?? null })),
  });
  const naming =
    (words: string) =>
    (tools: RouteTool[]): string =>
      `${words} ${formatList(tools.map(keyOf), 12)}.`;
  return {
    on: {
      title: "Switch on",
      done: "Switched on",
      icon: Eye,
      warning: naming("Clients will see what is hidden now:"),
      ...setting("enabled", true),
    },
    off: { title: "Switch off", done: "Switched off", icon: EyeOff, ...setting("enabled", false) },
    hold: {
      title: "Require approval",
      done: "Approval is required for",
      icon: ShieldCheck,
      ...setting("approval", true),
    },
    release: {
      title: "Drop approval",
      done: "Approval is dropped for",
      icon: ShieldOff,
      warning: naming("Calls will go through unseen to"),
      ...setting("approval", false),
    },
  };
}
