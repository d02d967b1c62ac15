import { LRUCache } from "lru-cache";
import { LIMITS } from "@/lib/contracts/limits";
import { ErrorCode, failure, methodNotFound } from "@/lib/protocol/errors";
import type { Peer } from "@/lib/protocol/exchange";
import { listOf, objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import type { Outcome } from "@/lib/protocol/messages";
import { taskIdIn } from "@/lib/protocol/tasks";
import type { Server } from "@/lib/inventory/records";
import type { RunningServers } from "@/lib/upstream/supervisor";
import { invalidParams, resolvedTo, type Call, type Forward } from "./call";

interface Ownership {
  serverId: string;
  peerId: string;
  workspace: string | undefined;
}

const CLASH = failure(
  ErrorCode.internal,
  "The server made a task under an id that another server of this route already uses.",
);

function keyOf({ caller, routeId }: Peer, taskId: string): string {
  return `${caller.id} ${routeId} ${taskId}`;
}

/** Remembers which server made a task, and for whom, so that only its owner reaches it. */
export class Tasks {
  readonly #owned = new LRUCache<string, Ownership>({ max: LIMITS.tasks });

  constructor(private readonly supervisor: RunningServers) {}

  note({ context: { peer }, notes }: Call, server: Server, result: JsonObject): Outcome {
    const taskId = taskIdIn(result);
    if (taskId === undefined) return { result };
    const key = keyOf(peer, taskId);
    if ((this.#owned.peek(key)?.serverId ?? server.id) !== server.id) return CLASH;
    this.#owned.set(key, { serverId: server.id, peerId: peer.id, workspace: notes.workspace });
    return { result };
  }

  forward(call: Call, next: Forward): Promise<Outcome> | Outcome {
    const { routeCatalog, params, context } = call;
    const taskId = stringOf(params.taskId);
    const owner = taskId === undefined ? undefined : this.#owned.get(keyOf(context.peer, taskId));
    const known = routeCatalog.sources.find(({ server }) => server.id === owner?.serverId)?.server;
    // On a connection that is the caller's own, the server itself keeps callers apart.
    const server =
      known ?? (routeCatalog.passThrough?.server.isolation === "shared" ? undefined : routeCatalog.passThrough?.server);
    call.notes.workspace = owner?.workspace;
    return server
      ? next(resolvedTo(call, { server, ownName: taskId }, params))
      : invalidParams(`Unknown task: ${taskId}`);
  }

  async list(call: Call, next: Forward): Promise<Outcome> {
    if (!call.routeCatalog.sources.some(({ catalog }) => catalog?.capabilities.tasks))
      return methodNotFound(call.method);
    const { peer, profile } = call.context;
    const asked = call.routeCatalog.sources.filter(
      ({ server, catalog }) =>
        objectOf(catalog?.capabilities.tasks).list && this.supervisor.get(server.id)?.pool.find(peer, profile)?.isOpen,
    );
    const lists = await Promise.all(asked.map(({ server }) => this.#listOf(call, server, next)));
    // The answer is no one server's.
    call.notes.target = undefined;
    return { result: { tasks: lists.flat() } };
  }

  async #listOf(call: Call, server: Server, next: Forward): Promise<unknown[]> {
    const { peer } = call.context;
    const isOwn = (task: unknown): boolean => {
      const owner = this.#owned.peek(keyOf(peer, stringOf(objectOf(task).taskId) ?? ""));
      return owner?.serverId === server.id && (peer.caller.kind !== "anonymous" || owner.peerId === peer.id);
    };
    const tasks: unknown[] = [];
    for (let page = 0, cursor: string | undefined; page < LIMITS.listPages; page++) {
      const { result } = await next(resolvedTo(call, { server }, cursor ? { cursor } : {}));
      tasks.push(...listOf(result?.tasks).filter(isOwn));
      if (!result?.nextCursor || result.nextCursor === cursor) break;
      cursor = stringOf(result.nextCursor);
    }
    return tasks;
  }
}
