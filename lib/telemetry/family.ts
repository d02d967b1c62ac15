/** Values come only from registered names and closed sets, never from what a client sends. */
export type Labels = Record<string, string>;

export interface Sample {
  labels: Labels;
  value: number;
  /** For the parts of a histogram. */
  suffix?: string;
}

/** A metric at the moment of a scrape. */
export interface Family {
  /** Without the prefix `mcp_fleet_`. */
  name: string;
  help: string;
  type: "counter" | "gauge" | "histogram";
  samples: Sample[];
}
