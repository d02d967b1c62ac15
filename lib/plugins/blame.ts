// Remembers whose code started a timer, socket or promise, since the stack of a stray error often does not say.
import { AsyncLocalStorage } from "node:async_hooks";
import { pathToFileURL } from "node:url";

const runningFile = new AsyncLocalStorage<string | undefined>();

export function asPlugin<Result>(file: string, run: () => Result): Result {
  return runningFile.run(file, run);
}

/** For our code that a plugin calls, whose later faults are still ours. */
export function asGateway<Result>(run: () => Result): Result {
  return runningFile.run(undefined, run);
}

/** The plugin that an error which nothing caught came from. The stack covers callbacks that lose their context. */
export function fileToBlame(error: unknown, files: string[]): string | undefined {
  const stack = (error instanceof Error && error.stack) || "";
  const isInStack = (file: string): boolean =>
    [file, pathToFileURL(file).href].some((form) => stack.includes(`${form}:`));
  return runningFile.getStore() ?? files.find(isInStack);
}
