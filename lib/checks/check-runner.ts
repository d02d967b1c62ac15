import { storable } from "@/lib/activity/storable";
import type { CheckRun, Expectations } from "@/lib/contracts/check";
import type { PlaygroundOutcome } from "@/lib/contracts/playground";
import { messageOf } from "@/lib/contracts/problem";
import type { Check } from "@/lib/inventory/checks";
import type { InventoryReader } from "@/lib/inventory/inventory";
import type { Route, Server } from "@/lib/inventory/records";
import type { Entry } from "@/lib/mediator/catalog/entry";
import type { Cancellation } from "@/lib/protocol/cancellation";
import { effectOf } from "@/lib/protocol/catalog";
import type { Caller } from "@/lib/protocol/exchange";
import { stringifyJson, type JsonObject } from "@/lib/protocol/json";
import { explainLimit, parsingPool, type ParseLimits } from "@/lib/workers/parsing-pool";
import type { WorkerPool } from "@/lib/workers/worker-pool";
import { jsonOf, missingTexts, textOf } from "./answers";
import type * as Worker from "./schema.worker";
import type { ArgumentJudge } from "@/lib/argument-rules/argument-judge";

/** A way through a mediator: the fleet's, or one with a version on trial. */
export interface ToolCaller {
  routeTo(server: string): Route;
  findTool(route: Route, caller: Caller, name: string): Entry | undefined;
  /** Resolves once the caller's connection is open, or has failed to. */
  connect(route: Route, caller: Caller, server: Server): Promise<unknown>;
  callTool(route: Route, caller: Caller, params: JsonObject, cancellation: Cancellation): Promise<PlaygroundOutcome>;
}

export interface Occasion {
  via: ToolCaller;
  caller: Caller;
  cancellation: Cancellation;
  /** Whether a person asked for this very check. */
  isAttended: boolean;
}

export interface Finding {
  run: CheckRun;
  serverId: string | undefined;
}

type Verdict = Pick<CheckRun, "state" | "faults"> & Partial<Pick<CheckRun, "detail" | "durationMs">>;

const DETAIL_CHARS = 2000;

export function runOf({ state, faults, detail = null, durationMs = null }: Verdict, server?: Server): CheckRun {
  const start = detail && String(storable(detail.slice(0, DETAIL_CHARS)));
  const ranAt = new Date().toISOString();
  return { passed: state === "passed", state, faults, detail: start, durationMs, server: server?.name ?? null, ranAt };
}

function reasonToSkip({ unattended }: Check, { definition, needsApproval }: Entry): string | undefined {
  if (needsApproval) return "Its calls are held for approval, so it runs only when someone starts it.";
  if (unattended || effectOf(definition) === "read-only") return undefined;
  return "The tool is not marked as read-only. An admin can allow it to run unattended.";
}

/** Makes a check's call, and judges the answer. */
export class CheckRunner {
  readonly #schemas: WorkerPool<typeof Worker>;

  constructor(
    private readonly inventory: InventoryReader,
    private readonly argumentJudge: ArgumentJudge,
    limits: ParseLimits,
  ) {
    this.#schemas = parsingPool("schema", limits);
  }

  routeOf({ serverId, routeId }: Check, via: ToolCaller): Route | undefined {
    const { servers, routes } = this.inventory.snapshot;
    const server = servers.get(serverId ?? "");
    return server ? via.routeTo(server.name) : routes.get(routeId ?? "");
  }

  async run(check: Check, { via, caller, cancellation, isAttended }: Occasion): Promise<Finding> {
    const route = this.routeOf(check, via);
    const entry = route && via.findTool(route, caller, check.tool);
    const server = entry?.server ?? this.inventory.snapshot.servers.get(check.reachedId ?? "");
    const found = (verdict: Verdict): Finding => ({ run: runOf(verdict, server), serverId: server?.id });
    if (server?.enabled === false) return found({ state: "skipped", faults: ["Its server is disabled."] });
    // Without a definition, nothing says that the tool is read-only.
    if (!route || !entry) return found({ state: "failed", faults: [`No tool "${check.tool}" is listed.`] });
    const verdict =
      !isAttended &&
      entry.argumentRules &&
      (await this.argumentJudge.judge(entry.argumentRules, check.arguments, caller.email));
    const needsApproval = entry.needsApproval || Boolean(verdict && "isHeld" in verdict && verdict.isHeld);
    const reason = isAttended ? undefined : reasonToSkip(check, { ...entry, needsApproval });
    if (reason) return found({ state: "skipped", faults: [reason] });

    // A start is no part of the time that a call takes.
    if (check.expect.maxMs) await via.connect(route, caller, entry.server);
    const params = { name: check.tool, arguments: check.arguments };
    const { result, error, durationMs } = await via.callTool(route, caller, params, cancellation);
    if (!result) return found({ state: "failed", faults: ["The call failed."], detail: error?.message, durationMs });
    const answer = { detail: textOf(result), durationMs };
    if (result.isError === true) return found({ state: "failed", faults: ["The tool reported an error."], ...answer });
    const { faults, explanation } = await this.#judge(check.expect, result, durationMs);
    const detail = [...explanation, answer.detail].join("\n");
    return found({ state: faults.length > 0 ? "failed" : "passed", faults, detail, durationMs });
  }

  /** A viewer may read `faults`, so what quotes the expectations or the answer goes into `explanation`. */
  async #judge(
    { contains, schema, maxMs }: Expectations,
    result: JsonObject,
    durationMs: number,
  ): Promise<{ faults: string[]; explanation: string[] }> {
    const missing = missingTexts(result, [contains ?? []].flat());
    const misfits = schema
      ? await this.#schemas
          .run("faults", stringifyJson(schema), jsonOf(result))
          .catch((error: unknown) => [messageOf(explainLimit("The schema", error))])
      : [];
    return {
      faults: [
        ...(missing.length > 0 ? ["The result lacks the expected text."] : []),
        ...(misfits.length > 0 ? ["The result does not fit the schema."] : []),
        ...(maxMs && durationMs > maxMs ? [`It took ${durationMs} ms, more than ${maxMs} ms.`] : []),
      ],
      explanation: [...missing.map((text) => `Missing: ${JSON.stringify(text)}`), ...misfits],
    };
  }
}
