import { z } from "zod";
import { timestamp } from "./fields";

export const trafficRange = z.enum(["1h", "24h", "7d", "30d"]);
export type TrafficRange = z.output<typeof trafficRange>;

export const trafficQuery = z.object({ range: trafficRange.default("24h") });
export const usageQuery = trafficQuery.extend({ server: z.string(), tool: z.string() });

const counts = { calls: z.number(), errors: z.number() };
const latency = z.number().nullable().describe("In milliseconds, from a histogram: within 20% of the true value.");
const figures = z.object({ ...counts, p50Ms: latency, p95Ms: latency });
export type Figures = z.output<typeof figures>;

export const toolUsage = z.object({ server: z.string(), tool: z.string(), ...counts, meanMs: z.number().nullable() });
export type ToolUsage = z.output<typeof toolUsage>;

export const trafficView = z.object({
  total: figures,
  series: z.array(figures.extend({ start: timestamp })),
  flows: z.array(z.object({ client: z.string(), route: z.string(), server: z.string(), ...counts })),
});
export type TrafficView = z.output<typeof trafficView>;

export const toolRankings = z.object({ busiest: z.array(toolUsage), failing: z.array(toolUsage) });
export type ToolRankings = z.output<typeof toolRankings>;
