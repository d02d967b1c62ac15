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

export const totalsQuery = trafficQuery.extend({ by: z.enum(["server", "route"]) });
export const trafficTotal = z.object({ name: z.string(), ...counts });
export type TrafficTotal = z.output<typeof trafficTotal>;

const links = z.array(z.object({ from: z.string(), to: z.string(), calls: z.number() }));
export const trafficMap = z.object({
  toRoutes: links.describe("From clients."),
  toServers: links.describe("From routes."),
});
export type TrafficMap = z.output<typeof trafficMap>;

export const serverTraffic = z.object({
  series: z.array(z.object({ start: timestamp, ...counts, meanMs: z.number().nullable() })),
});
export type ServerTraffic = z.output<typeof serverTraffic>;

export const toolRankings = z.object({ busiest: z.array(toolUsage), failing: z.array(toolUsage) });
export type ToolRankings = z.output<typeof toolRankings>;
