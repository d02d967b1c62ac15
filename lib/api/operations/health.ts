// How servers are doing, and why a call or a client failed.
import { mergeRefusals } from "@/lib/access/refusals";
import { pageOf } from "@/lib/contracts/fields";
import { LIMITS } from "@/lib/contracts/limits";
import { refusalView, type RefusalView } from "@/lib/contracts/oauth";
import * as contract from "@/lib/contracts/server";
import type { Fleet } from "../fleet";
import { operation } from "../operation";
import { routeFor, seesRoute } from "../own-things";
import { streamPage } from "../paging";
import { statesOfAll, worstOf } from "../server-states";

/** A server may print its complaint just before a call, or just after its answer. */
const AROUND_CALL_MS = 2000;

/** Ids are each node's own, so they are spread out to stay distinct. */
function mergeLogs(logs: contract.ServerLogLine[][]): contract.ServerLogLine[] {
  return logs
    .toSorted((a, b) => (a[0]?.node ?? "").localeCompare(b[0]?.node ?? ""))
    .flatMap((lines, at) => lines.map((line) => ({ ...line, id: line.id * logs.length + at })))
    .sort((a, b) => a.time.localeCompare(b.time))
    .slice(-LIMITS.serverLogLines);
}

/** The lines that are still in memory, together with those that a failed call took along. */
async function logAround(fleet: Fleet, id: string): Promise<contract.ServerLogLine[]> {
  const { server: name, startedAt, durationMs } = await fleet.history.get(id);
  const server = fleet.inventory.snapshot.serversByName.get(name ?? "");
  const [from, to] = [Date.parse(startedAt) - AROUND_CALL_MS, Date.parse(startedAt) + durationMs + AROUND_CALL_MS];
  const all = server ? mergeLogs(await fleet.allNodes.serverLog(server.id)) : [];
  const live = all.filter(({ time }) => Date.parse(time) >= from && Date.parse(time) <= to);
  const saved = (await fleet.history.savedLog(id))
    .filter(({ time, text }) => !live.some((line) => line.time === time && line.text.startsWith(text)))
    .map((line) => ({ ...line, node: null }));
  return [...saved, ...live].sort((a, b) => a.time.localeCompare(b.time)).map((line, at) => ({ ...line, id: at + 1 }));
}

export const healthOperations = [
  operation({
    method: "GET",
    path: "/server-states",
    summary: "List all servers with only their status and their number of tools; for a member, those on their routes",
    permission: "member",
    response: pageOf(contract.serverBrief),
    async run({ fleet, actor }) {
      const [states, { snapshot }] = [await statesOfAll(fleet), fleet.inventory];
      const routes = [...snapshot.routes.values()].filter((route) => seesRoute(actor, route));
      const ownIds = actor.seesAll ? undefined : new Set(routes.flatMap(({ serverIds }) => serverIds));
      const items = [...snapshot.servers.values()].filter(({ id }) => ownIds?.has(id) ?? true);
      return streamPage({ items, nextCursor: null }, (server): contract.ServerBrief => {
        const { status, error } = worstOf(server, states.get(server.id) ?? []);
        const tools = fleet.catalogs.get(server.id)?.lists.tools.length ?? 0;
        return { name: server.name, status, error: actor.seesAll ? error : null, tools };
      });
    },
  }),
  operation({
    method: "GET",
    path: "/servers/{name}/status-changes",
    summary: "List when a server failed, recovered or was disabled, newest first",
    permission: "viewer",
    response: pageOf(contract.statusChange),
    run: async ({ fleet, params }) => ({
      items: await fleet.statusHistory.list(fleet.inventory.snapshot.serverNamed(params.name).id),
      nextCursor: null,
    }),
  }),
  operation({
    method: "GET",
    path: "/servers/{name}/log",
    summary: "Get a server's latest output, oldest first",
    permission: "admin",
    response: pageOf(contract.serverLogLine),
    run: async ({ fleet, params }) => ({
      items: mergeLogs(await fleet.allNodes.serverLog(fleet.inventory.snapshot.serverNamed(params.name).id)),
      nextCursor: null,
    }),
  }),
  operation({
    method: "GET",
    path: "/servers/{name}/connections",
    summary: "List a server's open connections",
    permission: "viewer",
    response: pageOf(contract.connectionView),
    run: async ({ fleet, params }) => ({
      items: (await fleet.allNodes.connections(fleet.inventory.snapshot.serverNamed(params.name).id)).flat(),
      nextCursor: null,
    }),
  }),
  operation({
    method: "GET",
    path: "/calls/{id}/server-log",
    summary: "Get what the server printed around a call",
    permission: "admin",
    response: pageOf(contract.serverLogLine),
    run: async ({ fleet, params }) => ({ items: await logAround(fleet, params.id), nextCursor: null }),
  }),
  operation({
    method: "GET",
    path: "/routes/{slug}/refusals",
    summary:
      "List why clients were lately turned away from a route; for a member, their own and those that name nobody",
    permission: "member",
    response: pageOf(refusalView),
    async run({ fleet, actor, params }) {
      const { slug, auth } = routeFor(fleet, actor, params.slug);
      const all = mergeRefusals(await fleet.allNodes.refusals());
      const isOfRoute = ({ place }: RefusalView): boolean => `${place}/`.startsWith(`/mcp/${slug}/`);
      // A sign-in can fail before it has named a route.
      const isOfSignIn = ({ place }: RefusalView): boolean => auth.includes("oauth") && place.startsWith("/oauth/");
      const items = actor.isAdmin
        ? all.filter((one) => isOfRoute(one) || isOfSignIn(one))
        : all
            .filter(
              (one) => isOfRoute(one) && (one.user === null ? one.client === null : one.user === actor.user?.email),
            )
            // The cause of a token's refusal may name an issuer and its settings.
            .map((one) =>
              one.user !== null && one.cause.startsWith("The key") ? one : { ...one, cause: one.message },
            );
      return { items, nextCursor: null };
    },
  }),
];
