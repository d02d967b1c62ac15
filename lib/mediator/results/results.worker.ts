import type { Outcome } from "@/lib/protocol/messages";
import { parseJson, stringifyJson } from "@/lib/protocol/json";
import { serveJobs } from "@/lib/workers/jobs";
import { filterOutcome, type Filtering } from "./filter-outcome";
import { Masker } from "./masker";

// The outcome travels as text, which keeps long integers exact.
export default serveJobs({
  filter(json: string, filtering: Filtering) {
    const masker = filtering.redact.length > 0 ? new Masker(filtering.redact) : undefined;
    const { outcome, ...rest } = filterOutcome(parseJson(json) as Outcome, filtering, masker);
    return { ...rest, json: stringifyJson(outcome) };
  },
});
