import type { ChildProcess } from "node:child_process";
import type { StdioTarget } from "@/lib/inventory/records";

/** What is really started for a server, which may be a sandbox around it. */
export interface Spawning extends Pick<StdioTarget, "command" | "args" | "env" | "cwd"> {
  /** Descriptors after the usual three. */
  moreStdio?: Array<"pipe" | "ipc">;
  /** The first process kills the rest as it ends, so it must not get the signal that asks them to stop. */
  sparesLeader?: boolean;
  started?(child: ChildProcess): void;
  /** Runs once all the processes have ended. */
  release?(): Promise<void>;
}
