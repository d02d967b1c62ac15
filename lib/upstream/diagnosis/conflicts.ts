// Servers that cannot run twice on one machine.
import type { Fault } from "../fault";

const CONFLICTS = [
  // A fixed port: Node, Python, Go and Java; Windows.
  /EADDRINUSE|address already in use|port \d+ (is|was) already in use|port is already allocated|only one usage of each socket/i,
  // A browser's profile: @playwright/mcp, chrome-devtools-mcp, and Chromium itself.
  /browser is already (in use|running)|ProcessSingleton|SingletonLock/i,
  // A locked file: DuckDB, Qdrant's local mode, and servers with a lock of their own.
  /could not set lock on file|already accessed by another instance|another instance .{0,40}(is )?(already )?running/i,
  // `docker run --name`.
  /container name .{1,200} is already in use/i,
];

/** The words that tell of one, if there are any. */
export function conflictIn(text: string): string | undefined {
  const start = text.slice(0, 2000);
  return CONFLICTS.map((pattern) => pattern.exec(start)?.[0]).find(Boolean);
}

export function asConflict(fault: Fault): Fault {
  const remedy = { label: "Let all callers share one connection", patch: { isolation: "shared" } };
  const advice =
    "Another connection to it works, so it may be unable to run twice. An admin can let callers share one.";
  return fault.with({ remedy }, `${fault.message} ${advice}`);
}
