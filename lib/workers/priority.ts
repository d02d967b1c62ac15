import { constants, setPriority } from "node:os";

/**
 * Called in a worker, so that calls and their garbage collection go first where cores are few.
 * Only Linux keeps a priority for each thread; elsewhere this would lower the whole process.
 */
export function lowerThreadPriority(): void {
  try {
    if (process.platform === "linux") setPriority(constants.priority.PRIORITY_LOW);
  } catch {
    // Some sandboxes refuse it. The work is then done at the usual priority.
  }
}
