// Four bins for each doubling. Rollups on disk depend on these bounds, so they must never change.
const BINS_PER_DOUBLING = 4;
const SHORTEST_MS = 0.1;

export function binOf(ms: number): number {
  return Math.max(0, Math.floor(Math.log2(ms / SHORTEST_MS) * BINS_PER_DOUBLING));
}

/** The duration below which `share` of the calls lie, taking a bin's calls as spread evenly over it. */
export function percentile(bins: Array<{ bin: number; calls: number }>, share: number): number | null {
  let remaining = share * bins.reduce((sum, { calls }) => sum + calls, 0);
  const callsByBin = new Map<number, number>();
  for (const { bin, calls } of bins) callsByBin.set(bin, (callsByBin.get(bin) ?? 0) + calls);
  for (const [bin, calls] of [...callsByBin].sort(([a], [b]) => a - b)) {
    if (remaining <= calls)
      return Number((SHORTEST_MS * 2 ** ((bin + remaining / calls) / BINS_PER_DOUBLING)).toPrecision(3));
    remaining -= calls;
  }
  return null;
}
