// Loaded on the first scrape, so that a gateway that nobody scrapes pays nothing for prom-client.
import { collectDefaultMetrics, Registry, type Metric } from "prom-client";
import type { Family } from "./family";

const ofProcess = new Registry();
collectDefaultMetrics({ register: ofProcess });
// These gauges are named like counters, and each repeats the sum of another.
for (const kind of ["handles", "requests", "resources"]) ofProcess.removeSingleMetric(`nodejs_active_${kind}_total`);

export interface Exposition {
  contentType: string;
  text: string;
}

/** A registry only calls `get`. The library's `Histogram` cannot be given buckets that were counted elsewhere. */
function toMetric({ name: ownName, help, type, samples }: Family): Metric {
  const name = `mcp_fleet_${ownName}`;
  const values = samples.map(({ suffix = "", ...sample }) => ({ ...sample, metricName: name + suffix }));
  return { name, get: () => ({ name, help, type, values }) } as unknown as Metric;
}

export async function expose(families: Family[]): Promise<Exposition> {
  const registry = Registry.merge([ofProcess]);
  for (const family of families) registry.registerMetric(toMetric(family));
  return { contentType: registry.contentType, text: await registry.metrics() };
}
