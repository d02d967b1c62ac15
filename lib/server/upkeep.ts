import type { Logger } from "pino";
import type { Peers } from "@/lib/store/peers";
import { Unwritable } from "@/lib/store/write-health";

type Job = () => Promise<unknown>;

const UPKEEP_MS = 15_000;

/** Waits for all of them, whichever fail. An outage of the database has been logged where it was noticed. */
export async function runJobs(jobs: Job[], logger: Logger): Promise<void> {
  for (const outcome of await Promise.allSettled(jobs.map((job) => job()))) {
    if (outcome.status === "rejected" && !(outcome.reason instanceof Unwritable))
      logger.error({ err: outcome.reason }, "Upkeep of the database failed");
  }
}

/** Gives the function that stops it. */
export function scheduleUpkeep(jobs: { own: Job[]; forAll: Job[] }, peers: Peers, logger: Logger): () => void {
  const timer = setInterval(
    () => void runJobs([...jobs.own, ...(peers.isLeader ? jobs.forAll : [])], logger),
    UPKEEP_MS,
  );
  return () => clearInterval(timer);
}
