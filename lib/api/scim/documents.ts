import { Problem } from "@/lib/contracts/problem";
import { WorkerEnded, WorkerPool } from "@/lib/workers/worker-pool";
import { ScimError } from "./messages";
import type * as Worker from "./scim.worker";

const LIMITS = { threads: 2, heapMb: 512, timeoutMs: 30_000 };

/** A provider sends its changes in bursts, so the thread stays for a while. */
export const documents = new WorkerPool<typeof Worker>("scim", { ...LIMITS, idleMs: 30_000 });

export async function valueOf<Value>(answering: Promise<Worker.Answer<Value>>): Promise<Value> {
  const answer = await answering.catch((error: unknown) => {
    const isTooLarge = error instanceof WorkerEnded && error.reason !== "crash";
    throw isTooLarge ? new Problem("too_large", `The request is too large. ${error.message}`) : error;
  });
  if ("fault" in answer) throw new ScimError(answer.fault);
  return answer.value;
}
