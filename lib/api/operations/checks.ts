import { isDeepStrictEqual } from "node:util";
import type { Actor } from "@/lib/access/actor";
import { unattendedCallerOf } from "@/lib/checks/check-caller";
import * as contract from "@/lib/contracts/check";
import { pageOf } from "@/lib/contracts/fields";
import { fieldProblem, notFound, Problem } from "@/lib/contracts/problem";
import { namedCheck, settleCheck, type Check, type CheckSettings } from "@/lib/inventory/checks";
import { Cancellation } from "@/lib/protocol/cancellation";
import type { Fleet } from "../fleet";
import { operation } from "../operation";
import { routeFor, seesRoute, whenAccessEnds } from "../own-things";
import { mapPage, paginate } from "../paging";

function seesCheck({ inventory }: Fleet, actor: Actor, { routeId }: Check): boolean {
  const route = inventory.snapshot.routes.get(routeId ?? "");
  return route ? seesRoute(actor, route) : actor.seesAll;
}

function mayEdit({ isAdmin, role, user }: Actor, { ownerId }: Check): boolean {
  return isAdmin || (role === "member" && ownerId === user?.id);
}

async function checkFor(fleet: Fleet, actor: Actor, id: string, isToEdit = false): Promise<Check> {
  const check = await fleet.checks.withId(id);
  if (!seesCheck(fleet, actor, check)) throw notFound("check", id);
  if (isToEdit && !mayEdit(actor, check))
    throw new Problem("forbidden", "Only an admin, or whoever saved this check, may change it.");
  return check;
}

/** The server that a route's check would reach. */
function serverIdOf({ inventory, mediator }: Fleet, check: Check): string | null {
  const route = inventory.snapshot.routes.get(check.routeId ?? "");
  return (route && mediator.routeCatalogs.forConsole(route).findTool(check.tool)?.server.id) ?? check.reachedId;
}

function viewCheck({ inventory: { snapshot } }: Fleet, actor: Actor, check: Check): contract.CheckView {
  const { id, name, tool, intervalSeconds, unattended, ownerId, lastRun, createdAt } = check;
  const { server = null, route = null } = namedCheck(check, snapshot);
  return {
    ...{ id, name, server, route, tool, intervalSeconds, unattended },
    ...(actor.role !== "viewer" && { arguments: check.arguments, expect: check.expect }),
    owner: snapshot.users.get(ownerId ?? "")?.email ?? null,
    mayEdit: mayEdit(actor, check),
    // The answer may have been made with someone else's account.
    lastRun: lastRun && { ...lastRun, detail: actor.isAdmin ? lastRun.detail : null },
    createdAt: createdAt.toISOString(),
  };
}

function callOf({ serverId, routeId, tool, arguments: given }: CheckSettings): unknown {
  return [serverId, routeId, tool, given];
}

/** An admin's consent to run unattended is for that call at that pace, and lapses when a member changes either. */
function confine(actor: Actor, settings: CheckSettings, saved?: Check): CheckSettings {
  if (actor.isAdmin) return settings;
  if (settings.unattended && !saved?.unattended)
    throw fieldProblem("unattended", "Only an admin can allow this.", "forbidden");
  if (settings.intervalSeconds !== saved?.intervalSeconds && (settings.intervalSeconds ?? 60) < 60)
    throw fieldProblem("intervalSeconds", "Only an admin can run a check more than once a minute.", "forbidden");
  const isSameCall =
    saved?.intervalSeconds === settings.intervalSeconds && isDeepStrictEqual(callOf(saved), callOf(settings));
  return { ...settings, unattended: settings.unattended && isSameCall };
}

function refuseOthersPlaces(fleet: Fleet, actor: Actor, { server, route }: contract.CheckPatch): void {
  if (actor.isAdmin) return;
  if (server) throw new Problem("forbidden", "Only an admin may call a server directly. Name a route.");
  if (route) routeFor(fleet, actor, route);
}

export const checkOperations = [
  operation({
    method: "GET",
    path: "/checks",
    summary: "List checks, oldest first; a member gets those on their routes",
    permission: "member",
    query: contract.checkQuery,
    response: pageOf(contract.checkView),
    async run({ fleet, actor, query }) {
      const { serversByName, routesBySlug } = fleet.inventory.snapshot;
      const wanted = (await fleet.checks.list({ state: query.state })).filter(
        (check) =>
          seesCheck(fleet, actor, check) &&
          (query.route === undefined || check.routeId === routesBySlug.get(query.route)?.id) &&
          (query.server === undefined || serverIdOf(fleet, check) === serversByName.get(query.server)?.id),
      );
      return mapPage(
        paginate(wanted, query, ({ id }) => id),
        (check) => viewCheck(fleet, actor, check),
      );
    },
  }),
  operation({
    method: "POST",
    path: "/checks",
    summary: "Save a call as a check",
    permission: "member",
    body: contract.checkInput,
    response: contract.checkView,
    status: 201,
    async run({ fleet, actor, body }) {
      refuseOthersPlaces(fleet, actor, body);
      const settings = confine(actor, settleCheck(body, fleet.inventory.snapshot));
      return viewCheck(fleet, actor, await fleet.checks.save(settings, actor.user?.id ?? null));
    },
  }),
  operation({
    method: "GET",
    path: "/checks/{id}",
    summary: "Get a check",
    permission: "member",
    response: contract.checkView,
    run: async ({ fleet, actor, params }) => viewCheck(fleet, actor, await checkFor(fleet, actor, params.id)),
  }),
  operation({
    method: "PATCH",
    path: "/checks/{id}",
    summary: "Edit a check; you become its owner if you change its call, or if its owner can no longer make it",
    permission: "member",
    body: contract.checkPatch,
    response: contract.checkView,
    async run({ fleet, actor, params, body }) {
      const saved = await checkFor(fleet, actor, params.id, true);
      refuseOthersPlaces(fleet, actor, body);
      const { snapshot } = fleet.inventory;
      const settings = confine(actor, settleCheck(body, snapshot, saved), saved);
      // Or an admin could make any call with its owner's accounts.
      const isTakenOver = !isDeepStrictEqual(callOf(saved), callOf(settings)) || !unattendedCallerOf(saved, snapshot);
      const ownerId = isTakenOver ? (actor.user?.id ?? null) : saved.ownerId;
      return viewCheck(fleet, actor, await fleet.checks.save(settings, ownerId, saved.id));
    },
  }),
  operation({
    method: "DELETE",
    path: "/checks/{id}",
    summary: "Delete a check",
    permission: "member",
    run: async ({ fleet, actor, params }) => fleet.checks.delete((await checkFor(fleet, actor, params.id, true)).id),
  }),
  operation({
    method: "POST",
    path: "/checks/{id}/run",
    summary: "Run a check now, as yourself",
    permission: "member",
    // Its call is in the call log.
    audit: false,
    atHome: true,
    query: contract.checkRunQuery,
    response: contract.checkRun,
    async run({ fleet, actor, params, query, request }) {
      const check = await checkFor(fleet, actor, params.id);
      const [cancellation, route] = [new Cancellation(), fleet.inventory.snapshot.routes.get(check.routeId ?? "")];
      request.signal.addEventListener("abort", () => cancellation.cancel("The check was given up."));
      return fleet.checks
        .run(check, { caller: actor.caller, cancellation, isAttended: !query.unattended })
        .finally(whenAccessEnds(fleet, actor, () => cancellation.cancel("Access to the route has ended."), route));
    },
  }),
];
