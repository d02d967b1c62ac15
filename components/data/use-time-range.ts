import { startOfRange } from "@/lib/contracts/ranges";
import type { TrafficRange } from "@/lib/contracts/traffic";
import { useNow } from "../ui/time-ago";
import { useUrlState } from "./use-url-state";

export const RANGE_TITLES: Record<TrafficRange, string> = { "1h": "Hour", "24h": "Day", "7d": "Week", "30d": "Month" };

export function asRange(text: string): TrafficRange | undefined {
  return Object.hasOwn(RANGE_TITLES, text) ? (text as TrafficRange) : undefined;
}

export interface TimeRange {
  /** Empty for all time. */
  choice: TrafficRange | "custom" | "";
  /** For the API. Either may be empty. */
  times: { from: string; to: string };
  /** For a link to another page, which then shows the same time. */
  params: Record<string, string>;
}

/** A preset moves on with the clock, and begins where the overview's chart does, so that their counts agree. */
export function useTimeRange(usual: TrafficRange | "" = ""): TimeRange {
  const [[get], now] = [useUrlState(), useNow()];
  const times = { from: get("from"), to: get("to") };
  if (times.from || times.to || get("range") === "custom")
    return { choice: "custom", times, params: { range: "custom", ...times } };
  const range = asRange(get("range")) ?? usual;
  const from = range && now ? new Date(startOfRange(range, now) * 1000).toISOString() : "";
  return { choice: range, times: { from, to: "" }, params: { range } };
}
