import type { OpenApiPreview } from "@/lib/contracts/openapi";
import { messageOf } from "@/lib/contracts/problem";
import type { OpenApiTarget } from "@/lib/inventory/records";
import type { Outbound } from "@/lib/network/guarded-fetch";
import { explainLimit, parsingPool, type ParseLimits } from "@/lib/workers/parsing-pool";
import { unpack } from "@/lib/workers/slices";
import { WorkerEnded, type WorkerPool } from "@/lib/workers/worker-pool";
import { specUrlOf } from "./apply-settings";
import type { DescribedApi } from "./describe-api";
import type * as Worker from "./description.worker";
import { documentFetcher } from "./fetch-documents";

/** Fetches a description's documents, and has a worker read them under one limit of time and memory. */
export class DescriptionReader {
  readonly #pool: WorkerPool<typeof Worker>;

  constructor(
    private readonly outbound: Outbound,
    private readonly limits: ParseLimits,
  ) {
    this.#pool = parsingPool("description", limits);
  }

  async preview(target: OpenApiTarget): Promise<OpenApiPreview> {
    const json = await this.#read(target, (documents) => this.#pool.run("preview", target, documents));
    return JSON.parse(json) as OpenApiPreview;
  }

  /** `filled` has values in place of the target's personal ones, and is what the documents are fetched with. */
  async describe(target: OpenApiTarget, filled = target): Promise<DescribedApi> {
    const api = await this.#read(filled, (documents) => this.#pool.run("describe", target, documents));
    return { ...api, tools: await unpack(api.tools) };
  }

  async #read<Result>(
    target: OpenApiTarget,
    run: (documents: Worker.Documents) => Promise<Worker.Attempt<Result>>,
  ): Promise<Result> {
    const [fetch, specUrl] = [documentFetcher(target, this.outbound), specUrlOf(target)];
    const documents: Worker.Documents = { root: specUrl ? await fetch(specUrl) : undefined, referred: new Map() };
    const add = async (url: string): Promise<void> => {
      const found = await fetch(url).catch((error: unknown) => new Error(messageOf(error)));
      documents.referred.set(url, found instanceof Error ? found : found.bytes);
    };
    const { parseTimeoutMs } = this.limits;
    try {
      for (let spentMs = 0; spentMs < parseTimeoutMs;) {
        const attempt = await run(documents);
        if ("result" in attempt) return attempt.result;
        spentMs += attempt.spentMs;
        await Promise.all(attempt.missing.map(add));
      }
      throw new WorkerEnded("time", `It took longer than ${parseTimeoutMs / 1000} s.`);
    } catch (error) {
      throw explainLimit("The description", error);
    }
  }
}
