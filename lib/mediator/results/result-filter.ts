import { messageOf } from "@/lib/contracts/problem";
import type { Redaction } from "@/lib/contracts/rules";
import { ErrorCode, failure } from "@/lib/protocol/errors";
import type { Outcome } from "@/lib/protocol/messages";
import { parseJson, sizeAsJson, stringifyJson, type JsonObject } from "@/lib/protocol/json";
import { explainLimit, parsingPool, type ParseLimits } from "@/lib/workers/parsing-pool";
import type { WorkerPool } from "@/lib/workers/worker-pool";
import { filterOutcome, type Filtered, type Filtering } from "./filter-outcome";
import { maskMessage } from "./mask-result";
import type { Masker } from "./masker";
import { BYTES_PER_TOKEN } from "./pages";
import type * as Worker from "./results.worker";

/** What takes this thread a few milliseconds. */
const [MASKED_HERE_BYTES, CUT_HERE_BYTES] = [32_768, 524_288];

/** Masks and cuts small results on this thread, and large ones on another. */
export class ResultFilter {
  readonly #workers: WorkerPool<typeof Worker>;
  #Masker: typeof Masker | undefined;

  constructor(limits: ParseLimits) {
    this.#workers = parsingPool("results", limits);
  }

  /** The patterns are loaded by the first route that masks. Undefined once they are. */
  prepare(): Promise<void> | undefined {
    return this.#Masker ? undefined : import("./masker").then((loaded) => void (this.#Masker = loaded.Masker));
  }

  /** Undefined for one that is too large to mask at once. It cannot wait, since its order matters. */
  maskNotification(params: JsonObject, redact: Redaction[]): JsonObject | undefined {
    return sizeAsJson(params) > MASKED_HERE_BYTES ? undefined : maskMessage(params, new this.#Masker!(redact));
  }

  async filter(outcome: Outcome, filtering: Filtering): Promise<Filtered> {
    const [size, masks] = [sizeAsJson(outcome), filtering.redact.length > 0];
    if (!masks && size <= (filtering.maxTokens ?? Infinity) * BYTES_PER_TOKEN) return { outcome, effects: {} };
    if (size <= (masks ? MASKED_HERE_BYTES : CUT_HERE_BYTES))
      return filterOutcome(outcome, filtering, masks ? new this.#Masker!(filtering.redact) : undefined);
    try {
      const { json, ...rest } = await this.#workers.run("filter", stringifyJson(outcome), filtering);
      return { ...rest, outcome: parseJson(json) as Outcome };
    } catch (error) {
      const cause = messageOf(explainLimit("Its result", error));
      return {
        outcome: failure(ErrorCode.internal, `The call was made, but its result is withheld. ${cause}`),
        effects: {},
      };
    }
  }
}
