// What lives in one node's memory, read or done on all of them. Each function gives one result for each node.
import type { ApprovalDecision } from "@/lib/contracts/approval";
import type { SessionView } from "@/lib/contracts/activity";
import type { Diagnosis } from "@/lib/contracts/diagnosis";
import type { PageQuery } from "@/lib/contracts/fields";
import type { Sandbox } from "@/lib/contracts/sandbox";
import type { ServerStatus } from "@/lib/contracts/server";
import type { NodeView } from "@/lib/contracts/status";
import { GATEWAY_INFO } from "@/lib/protocol/identity";
import { diagnose } from "@/lib/upstream/diagnosis/diagnose";
import { explainToAdmin } from "@/lib/upstream/fault";
import { withProcessUse } from "@/lib/upstream/processes/process-use";
import { paginate } from "./paging";
import type { Parts } from "./parts";

type Locals = ReturnType<typeof localsOf>;

export type ClusterQueries = {
  [Name in keyof Locals]: (...args: Parameters<Locals[Name]>) => Promise<Array<Awaited<ReturnType<Locals[Name]>>>>;
};

export interface ServerState {
  id: string;
  node: string | null;
  status: ServerStatus;
  error: string | null;
  connections: number;
  isInstalling: boolean;
  /** Only for servers that were asked for by id. */
  diagnosis: Diagnosis | null;
}

export function sessionOrder({ startedAt, id }: SessionView): string {
  return startedAt + id;
}

function localsOf({ inventory, supervisor, sandboxes, sessions, guards, oauth, keyUsage, peers, cluster }: Parts) {
  const connectionsOf = (serverId: string): NonNullable<ReturnType<typeof supervisor.get>>["pool"]["connections"] =>
    supervisor.get(serverId)?.pool.connections ?? [];
  return {
    node: (): NodeView => ({
      name: peers.name ?? "",
      version: GATEWAY_INFO.version,
      callers: cluster?.callers ?? 0,
      sessions: sessions.list().length,
      reachesRedis: cluster?.isRedisUp ?? false,
    }),
    serverStates: (ids: string[] | undefined): ServerState[] =>
      (ids ?? [...inventory.snapshot.servers.keys()]).flatMap((id) => {
        const running = supervisor.newest(id);
        if (!running) return [];
        const error = running.fault ? explainToAdmin(running.server, running.fault) : null;
        const connections = connectionsOf(id).filter(({ isOpen }) => isOpen).length;
        const { status, isInstalling, server, fault = running.warning } = running;
        const diagnosis = ids && fault ? diagnose(server, fault) : null;
        return { id, node: peers.name, status, error, connections, isInstalling, diagnosis };
      }),
    serverLog: (serverId: string) => supervisor.logs.read(serverId).map((line) => ({ ...line, node: peers.name })),
    connections: (serverId: string) =>
      withProcessUse(
        connectionsOf(serverId).flatMap((one) => one.describe().map((view) => ({ ...view, node: peers.name }))),
      ),
    sandboxRefusals: (serverId: string, sandbox: Sandbox) => sandboxes.refusalsOf(serverId, sandbox),
    sandboxSupport: () => sandboxes.support(),
    restartServer(serverId: string): void {
      const server = inventory.snapshot.servers.get(serverId);
      if (server) supervisor.restart(server);
    },
    readCatalog: (serverId: string) => supervisor.newest(serverId)?.readAgain(),
    /** What was opened under one account must not go on under another. */
    leaveAccount(serverId: string, userId: string, readsCatalog: boolean): void {
      supervisor.closeConnectionsOfUser(userId, "The account changed.", serverId);
      if (readsCatalog) supervisor.newest(serverId)?.readAgain();
    },
    /** One more than the page, so that the merged page knows whether another follows. */
    sessions: (userId: string | undefined, { limit, cursor }: PageQuery) =>
      paginate(sessions.list(userId), { limit: limit + 1, cursor }, sessionOrder).items,
    session: (id: string, userId: string | undefined) => sessions.list(userId).filter((one) => one.id === id),
    endSession: (id: string, reason: string) => sessions.end(id, reason),
    approvals: (userId: string | undefined, id?: string) =>
      guards.approvals.list(userId).filter((one) => id === undefined || one.id === id),
    countApprovals: (userId: string | undefined) => guards.approvals.list(userId).length,
    decide: (id: string, decision: ApprovalDecision, userId: string | undefined, by = "") =>
      guards.approvals.decide(id, decision, by, userId),
    refusals: () => oauth.parts.refusals.list(),
    keyUses: (callerIds?: string[]) => keyUsage.all(callerIds),
  };
}

export function shareAcrossNodes(parts: Parts): ClusterQueries {
  const shared = Object.entries(localsOf(parts)).map(([name, local]) => [
    name,
    parts.peers.share(name, local as (...args: unknown[]) => unknown),
  ]);
  return Object.fromEntries(shared) as ClusterQueries;
}
