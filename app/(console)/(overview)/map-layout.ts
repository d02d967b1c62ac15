import { withQuery } from "@/components/data/api";
import { healthOf } from "@/components/routes/route-health";
import { isFailing, SERVER_STATUS } from "@/components/servers/server-status";
import type { Tone } from "@/components/ui/badge";
import type { SessionView } from "@/lib/contracts/activity";
import type { RouteView } from "@/lib/contracts/route";
import type { ServerBrief } from "@/lib/contracts/server";
import type { TrafficMap } from "@/lib/contracts/traffic";

export interface MapNode {
  name: string;
  href: string;
  calls: number;
  tone: Tone;
  state: string;
  isFailing?: boolean;
  /** For a node that stands for several: their names. */
  members?: string[];
}

export interface MapColumn {
  title: string;
  nodes: MapNode[];
}

/** From a row of one column to a row of the next. */
export interface MapEdge {
  from: number;
  to: number;
  calls: number;
}

export interface Fleet {
  servers: ServerBrief[];
  routes: Array<Pick<RouteView, "slug" | "servers">>;
  sessions: Array<Pick<SessionView, "client" | "route">>;
  traffic: TrafficMap;
  range: string;
}

type Link = TrafficMap["toRoutes"][number];

const MOST_ROWS = 8;
/** Of the rows, how many go to what is failing and has too few calls to be shown anyway. */
const TROUBLE_ROWS = 2;

const isTrouble = ({ isFailing }: MapNode): boolean => isFailing === true;

/** The busiest, then trouble that touches clients. The rest is gathered, so that every call and fault is still on the map. */
function column(
  title: string,
  all: MapNode[],
  hrefs: { rest: string; failing: string },
  isUsed: (node: MapNode) => boolean = () => true,
): MapColumn {
  const sorted = all.toSorted((a, b) => b.calls - a.calls || Number(isUsed(b)) - Number(isUsed(a)));
  if (sorted.length <= MOST_ROWS) return { title, nodes: sorted };
  const places = MOST_ROWS - 2;
  const busiest = sorted.slice(0, places - TROUBLE_ROWS).filter(({ calls }) => calls > 0);
  const troubled = sorted
    .filter((node) => isTrouble(node) && isUsed(node) && !busiest.includes(node))
    .slice(0, TROUBLE_ROWS);
  const shown = new Set(
    [...new Set([...busiest, ...troubled, ...sorted.filter((node) => node.calls > 0 || !isTrouble(node))])].slice(
      0,
      places,
    ),
  );
  const gather = (members: MapNode[], words: string, href: string, tone: Tone): MapNode[] => {
    if (members.length <= 1) return members;
    const calls = members.reduce((sum, node) => sum + node.calls, 0);
    return [
      { name: `${members.length} ${words}`, href, calls, tone, state: "", members: members.map(({ name }) => name) },
    ];
  };
  const rest = sorted.filter((node) => !shown.has(node));
  const nodes = [
    ...sorted.filter((node) => shown.has(node)),
    ...gather(rest.filter(isTrouble), "more failing", hrefs.failing, "bad"),
    ...gather(
      rest.filter((node) => !isTrouble(node)),
      "others",
      hrefs.rest,
      "neutral",
    ),
  ];
  return { title, nodes };
}

function edgesBetween(left: MapColumn, right: MapColumn, links: Link[]): MapEdge[] {
  const [froms, tos] = [left, right].map(
    ({ nodes }) => new Map(nodes.flatMap((node, row) => (node.members ?? [node.name]).map((name) => [name, row]))),
  );
  const edges = new Map<string, MapEdge>();
  for (const link of links) {
    const [from, to] = [froms!.get(link.from), tos!.get(link.to)];
    if (from !== undefined && to !== undefined)
      edges.set(`${from} ${to}`, { from, to, calls: link.calls + (edges.get(`${from} ${to}`)?.calls ?? 0) });
  }
  return [...edges.values()];
}

function sumsBy(links: Link[], end: "from" | "to"): (name: string) => number {
  const sums = new Map<string, number>();
  for (const link of links) sums.set(link[end], (sums.get(link[end]) ?? 0) + link.calls);
  return (name) => sums.get(name) ?? 0;
}

export function layOut({ servers, routes, sessions, traffic: { toRoutes, toServers }, range }: Fleet): {
  columns: MapColumn[];
  edges: MapEdge[][];
} {
  const [ofClient, ofRoute, ofServer] = [sumsBy(toRoutes, "from"), sumsBy(toRoutes, "to"), sumsBy(toServers, "to")];
  const connected = new Set(sessions.map(({ client }) => client.name));
  const [states, routed] = [
    new Map(servers.map((one) => [one.name, one])),
    new Set(routes.flatMap((route) => route.servers)),
  ];
  const clientNodes = [...new Set([...connected, ...toRoutes.map(({ from }) => from)])].map((name): MapNode => ({
    name,
    href: withQuery("/usage", { client: name, range }),
    calls: ofClient(name),
    ...(connected.has(name) ? { tone: "good", state: "Connected" } : { tone: "neutral", state: "Not connected" }),
  }));
  const routeNodes = routes.map((route): MapNode => {
    const { tone, title, failing } = healthOf(route, states);
    return {
      name: route.slug,
      href: `/routes/${route.slug}`,
      calls: ofRoute(route.slug),
      tone,
      state: title,
      isFailing: failing.length > 0,
    };
  });
  const serverNodes = servers.map((server): MapNode => ({
    name: server.name,
    href: withQuery(`/servers/${server.name}`, { range, tab: isFailing(server) ? null : "activity" }),
    calls: ofServer(server.name),
    tone: SERVER_STATUS[server.status].tone,
    state: SERVER_STATUS[server.status].title,
    isFailing: isFailing(server),
  }));

  const [left, middle, right] = [
    column("Clients", clientNodes, { rest: withQuery("/usage", { by: "client", range }), failing: "/sessions" }),
    column("Routes", routeNodes, { rest: "/routes", failing: "/routes?sort=-health" }),
    column("Servers", serverNodes, { rest: "/servers", failing: "/servers?status=failing" }, ({ name }) =>
      routed.has(name),
    ),
  ];
  const idle = (from: string, to: string): Link => ({ from, to, calls: 0 });
  return {
    columns: [left, middle, right],
    edges: [
      edgesBetween(left, middle, [...toRoutes, ...sessions.map(({ client, route }) => idle(client.name, route))]),
      edgesBetween(middle, right, [
        ...toServers,
        ...routes.flatMap(({ slug, servers: own }) => own.map((server) => idle(slug, server))),
      ]),
    ],
  };
}
