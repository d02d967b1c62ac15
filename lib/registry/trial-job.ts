import type { Diagnosis } from "@/lib/contracts/diagnosis";
import type { InstallView } from "@/lib/contracts/install";
import { notFound, Problem } from "@/lib/contracts/problem";
import { sandboxOf, type Server } from "@/lib/inventory/records";
import { Cancellation } from "@/lib/protocol/cancellation";
import { newId } from "@/lib/store/tokens";
import { diagnose } from "@/lib/upstream/diagnosis/diagnose";
import { explainToAdmin, type Fault } from "@/lib/upstream/fault";
import type { Sandboxes } from "@/lib/upstream/sandbox/sandboxes";
import type { Trial } from "@/lib/upstream/trial";

type Report = Pick<InstallView, "id" | "server" | "version" | "startedAt" | "log" | "error" | "diagnosis" | "refusals">;

const LOG_LINES = 30;
const KEPT_MS = 3_600_000;
const MOST_RUNNING = 8;

/** What an install and an upgrade share: settings on trial, which may fail or be given up. */
export class TrialJob {
  readonly id = newId();
  readonly startedAt = new Date();
  readonly cancellation = new Cancellation();
  /** Once it is over, for better or worse. */
  outcome: "done" | "failed" | undefined;
  #failure: Pick<Report, "error" | "diagnosis" | "refusals"> = { error: null, diagnosis: null, refusals: [] };

  constructor(
    readonly trial: Trial,
    readonly version: string,
    private readonly sandboxes: Sandboxes,
  ) {}

  get server(): Server {
    return this.trial.running.server;
  }

  get startingState(): "starting" | "installing" {
    return this.trial.running.isInstalling ? "installing" : "starting";
  }

  report(): Report {
    const { id, server, version } = this;
    const log = this.trial.logs
      .read(server.id)
      .slice(-LOG_LINES)
      .map(({ text }) => text);
    return { id, server: server.name, version, startedAt: this.startedAt.toISOString(), log, ...this.#failure };
  }

  async fail(cause: string | Fault): Promise<void> {
    if (this.outcome) return;
    const { server } = this;
    const sandbox = sandboxOf(server.target);
    const [error, diagnosis]: [string, Diagnosis | null] =
      typeof cause === "string" ? [cause, null] : [explainToAdmin(server, cause), diagnose(server, cause)];
    this.#failure = { error, diagnosis, refusals: sandbox ? this.sandboxes.refusalsOf(server.id, sandbox) : [] };
    this.outcome = "failed";
    this.cancellation.cancel(error);
    await this.trial.stop();
  }
}

/** Jobs live in the memory of the node that runs them, for an hour. Nothing is saved until one succeeds. */
export class TrialJobs<Job extends TrialJob> {
  readonly #jobs = new Map<string, Job>();

  constructor(private readonly kind: string) {}

  get unfinished(): Job[] {
    return [...this.#jobs.values()].filter(({ outcome }) => !outcome);
  }

  add(start: () => Job): Job {
    if (this.unfinished.length >= MOST_RUNNING)
      throw new Problem("conflict", `${MOST_RUNNING} ${this.kind}s are under way. Finish or cancel one first.`);
    const job = start();
    this.#jobs.set(job.id, job);
    setTimeout(() => {
      void job.fail("It was not finished within an hour.");
      this.#jobs.delete(job.id);
    }, KEPT_MS).unref();
    return job;
  }

  withId(id: string): Job {
    const job = this.#jobs.get(id);
    if (!job) throw notFound(this.kind, id);
    return job;
  }

  async close(): Promise<void> {
    await Promise.all(this.unfinished.map((job) => job.fail("MCP Fleet is shutting down.")));
  }
}

export function refuseUnseen({ obstacles, digest }: { obstacles: string[]; digest: string }, seen: string): void {
  if (obstacles.length > 0) throw new Problem("invalid_input", obstacles.join(" "));
  if (digest !== seen)
    throw new Problem("conflict", "What would run is not what the preview showed. Look at the preview again.");
}
