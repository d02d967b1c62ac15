import type { Logger } from "pino";
import type { AuditTrail } from "@/lib/activity/audit-trail";
import type { EntryDetail, EntryQuery, EntryWay } from "@/lib/contracts/discover";
import type { InstallPreview, InstallRequest, InstallView } from "@/lib/contracts/install";
import { isProblem, messageOf, Problem } from "@/lib/contracts/problem";
import type { Inventory } from "@/lib/inventory/inventory";
import { CATALOG_HOLDER, saveValues } from "@/lib/inventory/personal/values";
import type { Server } from "@/lib/inventory/records";
import { settleServer } from "@/lib/inventory/server-settings";
import { createServer } from "@/lib/inventory/servers";
import type { Outbound } from "@/lib/network/guarded-fetch";
import { keyOf } from "@/lib/protocol/catalog";
import type { Caller } from "@/lib/protocol/exchange";
import { stringOf } from "@/lib/protocol/json";
import { newId } from "@/lib/store/tokens";
import type { Sandboxes } from "@/lib/upstream/sandbox/sandboxes";
import type { Supervisor } from "@/lib/upstream/supervisor";
import type { Discover } from "./discover";
import { linkOf, summaryOf } from "./entry-view";
import { inputsOf } from "./install-form";
import { chooseWay, planInstall, suggestName, type InstallPlan } from "./install-plan";
import { serverJsonOf, type Entry } from "./listing";
import { programFor, refusalOfUrl } from "./machine-needs";
import { refuseUnseen, TrialJob, TrialJobs } from "./trial-job";
import { obstacleOf, waysOf, type Way } from "./ways";

export interface InstallParts {
  inventory: Inventory;
  discover: Discover;
  supervisor: Supervisor;
  sandboxes: Sandboxes;
  outbound: Outbound;
  audit: AuditTrail;
  logger: Logger;
  settings: { childEnv: Record<string, string> };
}

class Install extends TrialJob {
  isSaving = false;

  view(): InstallView {
    const { catalog, running } = this.trial;
    return {
      ...this.report(),
      state: this.outcome ?? (this.isSaving ? "saving" : this.startingState),
      tools: catalog?.lists.tools.map((tool) => keyOf("tools", tool)) ?? [],
      needsAuth: this.outcome === "done" && running.status === "needs-auth",
    };
  }
}

async function viewWay({ template, ...way }: Way, path: string | undefined): Promise<EntryWay> {
  const { needs } = await programFor(stringOf(template?.fields.command), path);
  return { ...way, needs, inputs: template ? inputsOf(template) : [] };
}

/** Installs entries. A server is saved only once it has run, so a failure leaves the fleet as it was. */
export class Installs {
  readonly jobs = new TrialJobs<Install>("install");

  constructor(private readonly parts: InstallParts) {}

  async describe(query: EntryQuery): Promise<EntryDetail> {
    const { entry, versions } = await this.parts.discover.find(query, true);
    const [{ snapshot }, all] = [this.parts.inventory, waysOf(entry)];
    const ways = await Promise.all(all.map((way) => viewWay(way, this.parts.settings.childEnv.PATH)));
    return {
      ...summaryOf(entry, snapshot),
      website: linkOf(serverJsonOf(entry).websiteUrl),
      versions,
      suggestedName: suggestName(all, snapshot),
      ways,
      obstacle: obstacleOf(entry, all),
    };
  }

  async preview(request: InstallRequest): Promise<InstallPreview> {
    const { entry } = await this.parts.discover.find(request, false);
    return (await this.#plan(entry, request)).preview;
  }

  async start(request: InstallRequest, digest: string, caller: Caller): Promise<InstallView> {
    const { discover, supervisor, sandboxes, outbound } = this.parts;
    const { entry } = await discover.find(request, true);
    const plan = await this.#plan(entry, request);
    refuseUnseen(plan.preview, digest);
    const { tried } = plan.inputs!;
    const refusal = await refusalOfUrl(outbound, { url: tried.url ?? undefined }, entry.registry);
    if (refusal) throw new Problem("invalid_input", refusal);
    const server = { ...settleServer(tried.name, tried), id: newId(), createdAt: new Date(), updatedAt: new Date() };
    const job = this.jobs.add(() => new Install(supervisor.startTrial(server), entry.version, sandboxes));
    void this.#run(job, plan, caller);
    return job.view();
  }

  async cancel(id: string): Promise<void> {
    const job = this.jobs.withId(id);
    if (job.isSaving && job.outcome !== "failed")
      throw new Problem("conflict", "The server has been saved. Delete it, if it is not wanted.");
    await job.fail("It was cancelled.");
  }

  async #plan(entry: Entry, request: InstallRequest): Promise<InstallPlan> {
    const { inventory, sandboxes } = this.parts;
    const { template } = chooseWay(entry, waysOf(entry), request.way);
    const { command, needs } = await programFor(stringOf(template.fields.command), this.parts.settings.childEnv.PATH);
    const plan = planInstall(entry, request, inventory.snapshot, command);
    const isOurs = plan.preview.sandbox && !/^(docker|podman)$/.test(String(template.fields.command));
    const { advice } = isOurs ? await sandboxes.support() : { advice: null };
    plan.preview.obstacles.push(...[needs, advice].filter((one) => one !== null));
    return plan;
  }

  async #run(job: Install, plan: InstallPlan, caller: Caller): Promise<void> {
    const { sandboxes, audit, logger } = this.parts;
    const { trial, server } = job;
    try {
      await trial.settled;
      const { fault } = trial.running;
      // With no secret given, an account may be connected later. With one, the secret is wrong.
      const needsAuth = fault?.kind === "auth" && (!plan.hasSecrets || "personal" in server.target);
      if (fault && !needsAuth) await job.fail(fault);
      if (!job.outcome) await this.#save(job, plan, caller);
    } catch (error) {
      if (!isProblem(error)) logger.error({ err: error }, "An install failed unexpectedly");
      await job.fail(`It could not be saved. ${messageOf(error)}`);
    }
    const isDone = job.outcome === "done";
    if (!isDone)
      await trial
        .stop()
        .then(() => sandboxes.forget(server.id))
        .catch(() => undefined);
    const details = { source: plan.inputs!.saved.source, sandbox: plan.preview.sandbox };
    const entry = { actor: caller, action: "server.install", target: server.name, details };
    await audit.record({ ...entry, outcome: isDone ? "ok" : "refused" });
  }

  async #save(job: Install, { inputs, ownValues }: InstallPlan, { userId }: Caller): Promise<void> {
    job.isSaving = true;
    await job.trial.stop();
    const server: Server = { ...job.server, ...settleServer(inputs!.saved.name, inputs!.saved) };
    const holders = Object.keys(ownValues).length > 0 ? [CATALOG_HOLDER, ...(userId ? [`user:${userId}`] : [])] : [];
    await this.parts.inventory.write(async (writer) => {
      await createServer(writer, inputs!.saved, server.id);
      for (const holder of holders) await saveValues(writer, server, holder, ownValues);
    });
    await this.parts.supervisor.whenTried(server.id);
    job.outcome = "done";
  }
}
