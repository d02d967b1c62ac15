import type { ReactNode } from "react";
import type { RouteView } from "@/lib/contracts/route";
import type { ServerBrief } from "@/lib/contracts/server";
import { isFailing } from "../servers/server-status";
import { Status, type Tone } from "../ui/badge";

export interface RouteHealth {
  tone: Tone;
  title: string;
  failing: ServerBrief[];
}

export function healthOf(
  { servers }: Pick<RouteView, "servers">,
  states: ReadonlyMap<string, ServerBrief>,
): RouteHealth {
  const own = servers.flatMap((name) => states.get(name) ?? []);
  const failing = own.filter(isFailing);
  const share = (count: number, state: string): string => `${count} of ${servers.length} ${state}`;
  const countOf = (status: string): number => own.filter((one) => one.status === status).length;
  if (failing.length > 0) return { tone: "bad", title: share(failing.length, "failing"), failing };
  if (servers.length === 0) return { tone: "neutral", title: "No servers", failing };
  if (own.length === 0) return { tone: "neutral", title: "…", failing };
  if (countOf("starting") > 0) return { tone: "accent", title: share(countOf("starting"), "starting"), failing };
  if (countOf("disabled") > 0) return { tone: "warn", title: share(countOf("disabled"), "disabled"), failing };
  return { tone: "good", title: "Healthy", failing };
}

export function RouteStatus({ health: { tone, title } }: { health: RouteHealth }): ReactNode {
  return (
    <span className={tone === "bad" ? "text-bad" : undefined}>
      <Status tone={tone}>{title}</Status>
    </span>
  );
}
