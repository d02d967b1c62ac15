import { statusView } from "@/lib/contracts/status";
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
];
