import { auditAsCsv } from "@/lib/activity/audit-csv";
import { auditEvent, auditFilter, auditQuery } from "@/lib/contracts/audit";
import { pageOf } from "@/lib/contracts/fields";
import { csvResponse } from "../csv-response";
import { operation } from "../operation";

export const auditOperations = [
  operation({
    method: "GET",
    path: "/audit",
    summary: "Search the audit trail, newest first",
    permission: "viewer",
    query: auditQuery,
    response: pageOf(auditEvent),
    run: ({ fleet, query }) => fleet.auditHistory.list(query),
  }),
  operation({
    method: "GET",
    path: "/audit.csv",
    summary: "Export the audit trail as CSV",
    permission: "viewer",
    audit: "audit.export",
    query: auditFilter,
    produces: "text/csv",
    run: ({ fleet, query }) => csvResponse("audit.csv", auditAsCsv(fleet.auditHistory, query)),
  }),
];
