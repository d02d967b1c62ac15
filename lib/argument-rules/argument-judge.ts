import { messageOf } from "@/lib/contracts/problem";
import { parseJson, sizeAsJson, stringifyJson } from "@/lib/protocol/json";
import { explainLimit, parsingPool, type ParseLimits } from "@/lib/workers/parsing-pool";
import type { WorkerPool } from "@/lib/workers/worker-pool";
import type { ArgumentRules, Verdict } from "./argument-rules";
import type * as Worker from "./arguments.worker";

/** A few milliseconds at worst. */
const MOST_STEPS_HERE = 250_000;

/** Judges a call on this thread where that is sure to be quick, and else on another, within limits. */
export class ArgumentJudge {
  readonly #workers: WorkerPool<typeof Worker>;

  constructor(limits: ParseLimits) {
    this.#workers = parsingPool("arguments", limits);
  }

  judge(rules: ArgumentRules, given: unknown, email: string | undefined): Verdict | Promise<Verdict> {
    if (sizeAsJson(given) * rules.weight <= MOST_STEPS_HERE) return rules.judge(given, email);
    return this.#workers
      .run("judge", stringifyJson([rules.given, rules.inputSchema]), stringifyJson(given), email)
      .then(
        (json) => parseJson(json) as Verdict,
        (error: unknown) => ({ refusal: messageOf(explainLimit("This call", error)) }),
      );
  }
}
