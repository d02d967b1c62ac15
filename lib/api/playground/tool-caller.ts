// The ways by which checks reach a server: through the fleet's mediator, or through one that has a version on trial.
import type { ToolCaller } from "@/lib/checks/check-runner";
import { Snapshot, derived } from "@/lib/inventory/snapshot";
import { Mediator } from "@/lib/mediator/mediator";
import type { MediatorParts } from "@/lib/mediator/parts";
import type { RunningServers } from "@/lib/upstream/supervisor";
import type { Trial } from "@/lib/upstream/trial";
import { Playground } from "./playground";

export function toolCallerOf(playground: Playground, supervisor: RunningServers): ToolCaller {
  return {
    routeTo: (server) => playground.routeTo(server),
    findTool: (route, caller, name) => playground.catalogOf(route, caller, "check").findTool(name),
    async connect(route, caller, server) {
      const peer = playground.peerOf(caller, route, "check");
      await supervisor.get(server.id)?.pool.obtain(peer, peer.profile).open();
    },
    callTool: (route, caller, params, cancellation) =>
      playground.run(route, { method: "tools/call", params }, caller, cancellation, undefined, "check"),
  };
}

/** Every step of a call applies, and the call is logged. Only review is left out, since the admin is about to do that. */
export function toolCallerOnTrial(parts: MediatorParts, trial: Trial, inputTimeoutMs: number): ToolCaller {
  const { running, events, logs } = trial;
  const { server } = running;
  const { review } = parts.guards;
  const withTrial = derived(
    (snapshot: Snapshot) => new Snapshot({ ...snapshot, servers: new Map(snapshot.servers).set(server.id, server) }),
  );
  const inventory = {
    get snapshot(): Snapshot {
      return withTrial(parts.inventory.snapshot);
    },
  };
  const supervisor: RunningServers = {
    get: (id) => (id === server.id ? running : undefined),
    serversWithOwnLists: [],
    connectionsUsedBy: (peer) => running.pool.usedBy(peer),
    closeConnectionsOf: () => undefined,
  };
  const mediator = new Mediator({
    ...parts,
    ...{ inventory, supervisor, events, logs },
    catalogs: { get: (id) => (id === server.id ? trial.catalog : parts.catalogs.get(id)) },
    guards: {
      ...parts.guards,
      review: {
        trustOf: (id) => (id === server.id ? undefined : review.trustOf(id)),
        withholds: (id, definition) => id !== server.id && review.withholds(id, definition),
      },
    },
  });
  return toolCallerOf(new Playground(inventory, mediator, inputTimeoutMs), supervisor);
}
