import { isDeepStrictEqual } from "node:util";
import { NO_OWNER, unattendedCallerOf } from "@/lib/checks/check-caller";
import { runOf, type ToolCaller } from "@/lib/checks/check-runner";
import type { Checks } from "@/lib/checks/checks";
import type { UpgradePreview, UpgradeRequest, UpgradeView } from "@/lib/contracts/install";
import { fieldProblem, isProblem, messageOf, Problem } from "@/lib/contracts/problem";
import type { Review } from "@/lib/guards/review/review";
import type { CatalogStore } from "@/lib/inventory/catalog-store";
import type { Check } from "@/lib/inventory/checks";
import { sourceOf, type Server, type ServerSettings } from "@/lib/inventory/records";
import { replaceSettings } from "@/lib/inventory/servers";
import { EMPTY_LISTS } from "@/lib/protocol/catalog";
import type { Caller } from "@/lib/protocol/exchange";
import type { Sandboxes } from "@/lib/upstream/sandbox/sandboxes";
import type { Trial } from "@/lib/upstream/trial";
import { mapInSlices } from "@/lib/workers/slices";
import type { InstallParts } from "./installs";
import { refusalOfUrl } from "./machine-needs";
import { affectedRules, changesBetween, viewChange, type Change } from "./tool-changes";
import { refuseUnseen, TrialJob, TrialJobs } from "./trial-job";
import { planUpgrade, type UpgradePlan } from "./upgrade-plan";
import { Switches, type Switch, type SwitchParts } from "./switches";

interface Parts extends InstallParts, SwitchParts {
  catalogs: CatalogStore;
  review: Review;
  checks: Checks;
  callerOnTrial(trial: Trial): ToolCaller;
}

type Findings = Pick<UpgradeView, "changes" | "rules" | "checks">;

const EDITED = "The server was edited meanwhile. Start the upgrade again.";

class Upgrade extends TrialJob {
  stage: "checking" | "ready" | "switching" | undefined;
  changes: Change[] = [];
  readonly findings: Findings = { changes: [], rules: [], checks: [] };

  constructor(
    readonly old: Server,
    readonly settings: ServerSettings,
    trial: Trial,
    sandboxes: Sandboxes,
  ) {
    super(trial, sourceOf(settings.target)!.version, sandboxes);
  }

  view(): UpgradeView {
    const state = this.outcome ?? this.stage ?? this.startingState;
    return { ...this.report(), ...this.findings, state, from: sourceOf(this.old.target)!.version };
  }
}

/** Tries another version beside the one that serves, and switches when an admin says so. */
export class Upgrades {
  readonly jobs = new TrialJobs<Upgrade>("upgrade");
  readonly switches: Switches;

  constructor(private readonly parts: Parts) {
    this.switches = new Switches(parts);
    parts.inventory.onChange(({ servers }) => {
      for (const job of this.jobs.unfinished)
        if (job.stage !== "switching" && !isDeepStrictEqual(servers.get(job.old.id), job.old)) void job.fail(EDITED);
    });
  }

  async preview(request: UpgradeRequest): Promise<UpgradePreview> {
    return (await this.#plan(request, request.version === undefined)).preview;
  }

  async start(request: UpgradeRequest, digest: string): Promise<UpgradeView> {
    const { supervisor, sandboxes, outbound } = this.parts;
    const { preview, settings, saved } = await this.#plan(request, true);
    refuseUnseen(preview, digest);
    const isMoved = preview.launch.url !== preview.before.url;
    const refusal = isMoved && (await refusalOfUrl(outbound, preview.launch, sourceOf(saved.target)!.registry));
    if (refusal) throw new Problem("invalid_input", refusal);
    for (const job of this.jobs.unfinished) if (job.old.id === saved.id) await this.cancel(job.id);
    const job = this.jobs.add(
      () => new Upgrade(saved, settings!, supervisor.startTrial({ ...saved, ...settings }), sandboxes),
    );
    void this.#try(job).catch((error: unknown) => this.#failUnexpectedly(job, error));
    return job.view();
  }

  async cancel(id: string): Promise<void> {
    const job = this.jobs.withId(id);
    if (job.stage === "switching" && job.outcome !== "failed")
      throw new Problem("conflict", "The switch has been made. Restore the earlier settings to undo it.");
    await job.fail("It was cancelled.");
  }

  /** Resolves once the new version is saved. The job ends when it serves on every node, or has been taken back. */
  async switch(id: string, isForced: boolean, caller: Caller): Promise<UpgradeView> {
    const { inventory, review } = this.parts;
    const job = this.jobs.withId(id);
    const { state, error, checks } = job.view();
    if (state !== "ready")
      throw new Problem("conflict", error ?? `The upgrade is not waiting for a switch: it is ${state}.`);
    const failed = checks.filter((one) => one.state === "failed").map(({ name }) => `"${name}"`);
    if (failed.length > 0 && !isForced)
      throw new Problem(
        "conflict",
        `These checks failed on the new version: ${failed.join(", ")}. Give force to switch anyway.`,
      );
    job.stage = "switching";
    try {
      await job.trial.stop();
      await review.approveAhead(
        job.old.id,
        job.changes.flatMap(({ after }) => after ?? []),
      );
      const noted = await inventory.write(async (writer) => {
        if (!isDeepStrictEqual(writer.before.servers.get(job.old.id), job.old)) throw new Problem("conflict", EDITED);
        await replaceSettings(writer, job.old, job.settings);
        return this.switches.note(writer, job.old, job.version, caller);
      });
      void this.#finish(job, noted).catch((failure: unknown) => this.#failUnexpectedly(job, failure));
    } catch (failure) {
      await job.fail(messageOf(failure));
      throw failure;
    }
    return job.view();
  }

  async #plan(request: UpgradeRequest, isFresh: boolean): Promise<UpgradePlan & { saved: Server }> {
    const { inventory, discover } = this.parts;
    const saved = inventory.snapshot.serverNamed(request.server);
    const source = sourceOf(saved.target);
    if (!source) throw fieldProblem("server", "It was not installed from a registry, so it is upgraded by an edit.");
    const found = await discover.find({ ...source, version: request.version }, isFresh);
    const old = await discover.parts.copy.find(source.registry, source.name, source.version);
    return { ...planUpgrade(saved, source, found, old, request), saved };
  }

  async #try(job: Upgrade): Promise<void> {
    const { catalogs, inventory } = this.parts;
    const { trial, old, findings } = job;
    await trial.settled;
    if (trial.running.fault) await job.fail(trial.running.fault);
    if (job.outcome) return;
    job.changes = changesBetween(catalogs.get(old.id) ?? { lists: EMPTY_LISTS }, trial.catalog!);
    findings.changes = await mapInSlices(job.changes, viewChange);
    findings.rules = affectedRules(inventory.snapshot.routesWith(old), old, job.changes);
    job.stage = "checking";
    await this.#runChecks(job);
    job.stage = "ready";
  }

  async #runChecks({ trial, old, cancellation, findings }: Upgrade): Promise<void> {
    const { checks, inventory } = this.parts;
    const { runner, via: today } = checks.parts;
    const via = this.parts.callerOnTrial(trial);
    const routeIds = inventory.snapshot.routesWith(old).map(({ id }) => id);
    const reaches = (check: Check, caller: Caller, way: ToolCaller): boolean => {
      const route = runner.routeOf(check, way);
      return route !== undefined && way.findTool(route, caller, check.tool)?.server.id === old.id;
    };
    for (const check of await checks.list({ OR: [{ serverId: old.id }, { routeId: { in: routeIds } }] })) {
      const caller = unattendedCallerOf(check, inventory.snapshot);
      const isOurs = check.reachedId === old.id || (caller && [today, via].some((way) => reaches(check, caller, way)));
      if (!isOurs || cancellation.cancelled) continue;
      const { run } = caller
        ? await runner.run({ ...check, reachedId: old.id }, { via, caller, cancellation, isAttended: false })
        : { run: runOf({ state: "skipped", faults: [NO_OWNER] }) };
      findings.checks.push({ ...run, id: check.id, name: check.name, failedBefore: check.lastRun?.state === "failed" });
    }
  }

  async #finish(job: Upgrade, noted: Switch): Promise<void> {
    const error = await this.switches.watch(noted);
    if (error) await job.fail(`It failed after the switch, so the earlier version is back. ${error}`);
    job.outcome ??= "done";
  }

  async #failUnexpectedly(job: Upgrade, error: unknown): Promise<void> {
    if (!isProblem(error)) this.parts.logger.error({ err: error }, "An upgrade failed unexpectedly");
    await job.fail(messageOf(error));
  }
}
