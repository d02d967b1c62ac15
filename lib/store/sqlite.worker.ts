import { parentPort, workerData } from "node:worker_threads";
import { lowerThreadPriority } from "@/lib/workers/priority";
import { SqliteConnection, type ConnectionOptions } from "./sqlite-connection";

export interface Request {
  method: keyof SqliteConnection;
  args: unknown[];
}

/** An error loses its fields on the way between threads, so it travels as data. */
export type Answer = { value: unknown } | { message: string; code?: string; rawCode?: number };

const options = workerData as ConnectionOptions;
if (options.isLowPriority) lowerThreadPriority();
const connection = new SqliteConnection(options);

function answerTo({ method, args }: Request): Answer {
  try {
    return { value: (connection[method] as (...args: unknown[]) => unknown).apply(connection, args) };
  } catch (error) {
    const { message, code, rawCode } = error as Error & { code?: string; rawCode?: number };
    return { message, code, rawCode };
  }
}

parentPort!.on("message", (request: Request) => parentPort!.postMessage(answerTo(request)));
