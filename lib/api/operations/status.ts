import { pageOf } from "@/lib/contracts/fields";
import { nodeView, statusView } from "@/lib/contracts/status";
import { operation } from "../operation";

export const statusOperations = [
  operation({
    method: "GET",
    path: "/status",
    summary: "Tell whether the database can be written, and what waits for it",
    permission: "member",
    response: statusView,
    run: ({ fleet: { writeHealth, callLog } }) => ({
      database: { writable: !writeHealth.outage, outage: writeHealth.outage ?? null },
      callLog: callLog.backlog,
    }),
  }),
  operation({
    method: "GET",
    path: "/nodes",
    summary: "List the nodes of the cluster that answer; none on a single machine",
    permission: "viewer",
    response: pageOf(nodeView),
    run: async ({ fleet: { cluster, allNodes } }) => ({
      items: cluster ? (await allNodes.node()).sort((a, b) => a.name.localeCompare(b.name)) : [],
      nextCursor: null,
    }),
  }),
];
