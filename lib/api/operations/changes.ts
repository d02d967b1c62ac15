import { changeChoice, changeQuery, changesDecided, changeView } from "@/lib/contracts/change";
import { pageOf } from "@/lib/contracts/fields";
import { operation, type Operation } from "../operation";

const NAMES_IN_AUDIT = 50;

function deciding(decision: "approve" | "deny", summary: string): Operation {
  return operation({
    method: "POST",
    path: `/servers/{name}/changes/${decision}`,
    summary,
    permission: "admin",
    body: changeChoice,
    response: changesDecided,
    audit: `change.${decision}`,
    async run({ fleet, actor, params, body, audit }) {
      const { id } = fleet.inventory.snapshot.serverNamed(params.name);
      const state = decision === "approve" ? "approved" : "denied";
      const decided = await fleet.guards.review.decide(id, state, actor.caller.name, body.ids);
      const definitions = decided.slice(0, NAMES_IN_AUDIT).map((one) => `${one.kind} ${one.name}`.trim());
      audit.note({ details: { count: decided.length, definitions } });
      return { count: decided.length };
    },
  });
}

export const changeOperations = [
  operation({
    method: "GET",
    path: "/changes",
    summary: "List the changes to all servers' definitions, newest first",
    permission: "viewer",
    query: changeQuery,
    response: pageOf(changeView),
    run: ({ fleet, query }) => fleet.guards.review.list(query),
  }),
  operation({
    method: "GET",
    path: "/servers/{name}/changes",
    summary: "List the changes to a server's tools, prompts and instructions, newest first",
    permission: "viewer",
    query: changeQuery,
    response: pageOf(changeView),
    run: ({ fleet, params, query }) =>
      fleet.guards.review.list(query, fleet.inventory.snapshot.serverNamed(params.name).id),
  }),
  deciding("approve", "Approve withheld definitions; clients are offered them at once"),
  deciding("deny", "Keep definitions withheld, and take them off the list of pending changes"),
];
