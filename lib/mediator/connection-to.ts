import type { Server } from "@/lib/inventory/records";
import type { ClientProfile } from "@/lib/protocol/capabilities";
import { ErrorCode, failure } from "@/lib/protocol/errors";
import type { Caller, Peer } from "@/lib/protocol/exchange";
import type { Failure } from "@/lib/protocol/messages";
import type { Connection } from "@/lib/upstream/connections/connection";
import { explainToClient } from "@/lib/upstream/fault";
import type { RunningServers } from "@/lib/upstream/supervisor";

export function connectionTo(
  supervisor: RunningServers,
  server: Server,
  peer: Peer,
  profile: ClientProfile,
  workspace?: string,
  caller?: Caller,
): Connection | Failure {
  const running = supervisor.get(server.id);
  if (!running) return failure(ErrorCode.serverUnavailable, `Server "${server.name}" is disabled.`);
  return running.refusal
    ? explainToClient(server, running.refusal)
    : running.pool.obtain(peer, profile, workspace, caller);
}
