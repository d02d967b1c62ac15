// Apart from the schemas, so that pages can use it without loading those.
import type { TrafficRange } from "./traffic";

/** For each range: the seconds for each point of its chart, and the number of points. */
export const RANGE_STEPS: Record<TrafficRange, { step: number; points: number }> = {
  "1h": { step: 60, points: 60 },
  "24h": { step: 3600, points: 24 },
  "7d": { step: 6 * 3600, points: 28 },
  "30d": { step: 86_400, points: 30 },
};

/** In seconds since 1970. A range is whole steps, the last of which holds `now`. */
export function startOfRange(range: TrafficRange, now: number): number {
  const { step, points } = RANGE_STEPS[range];
  return (Math.floor(now / 1000 / step) - points + 1) * step;
}
