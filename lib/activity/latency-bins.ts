// Four bins for each doubling. Rollups on disk depend on these bounds, so they must never change.
const BINS_PER_DOUBLING = 4;
const SHORTEST_MS = 0.1;

export function binOf(ms: number): number {
  return Math.max(0, Math.floor(Math.log2(ms / SHORTEST_MS) * BINS_PER_DOUBLING));
}

/** The duration below which `share` of the calls lie: the middle of the bin that holds it. */
export function percentile(bins: Array<{ bin: number; calls: number }>, share: number): number | null {
  let remaining = share * bins.reduce((sum, { calls }) => sum + calls, 0);
  const found = bins.toSorted((a, b) => a.bin - b.bin).find(({ calls }) => (remaining -= calls) <= 0);
  return found ? Number((SHORTEST_MS * 2 ** ((found.bin + 0.5) / BINS_PER_DOUBLING)).toPrecision(3)) : null;
}
