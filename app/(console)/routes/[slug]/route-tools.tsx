import { useQueryClient } from "@tanstack/react-query";
import { Wrench } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { useListedTools, useRouteTools } from "@/components/data/queries";
import { useAction } from "@/components/data/use-action";
import { useUrlState } from "@/components/data/use-url-state";
import { formatCount, matchesSearch, plural } from "@/components/format";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Empty } from "@/components/ui/empty";
import { FilterSelect } from "@/components/ui/filter-select";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { Card, Toolbar } from "@/components/ui/page";
import { SearchInput } from "@/components/ui/search-input";
import { Switch } from "@/components/ui/switch";
import { Table, type Column } from "@/components/ui/table";
import { CLIENTS, limitWarnings } from "@/lib/client-config/clients";
import type { ListedTool, RouteTool, RouteView, ToolRulePatch } from "@/lib/contracts/route";
import { splitScopes } from "@/lib/contracts/scopes";
import { InlineEdit } from "./inline-edit";

const keyOf = ({ server, tool }: RouteTool): string => `${server}/${tool}`;
const tokensOf = (tools: ListedTool[]): string => formatCount(tools.reduce((sum, { tokens }) => sum + tokens, 0));

const SEARCH_HINT = "Switch some off, or set the route's mode to Search in its settings.";

function ToolsTable({ route, tools }: { route: RouteView; tools: RouteTool[] }): ReactNode {
  const client = useQueryClient();
  const [get, set] = useUrlState();
  const change = (some: RouteTool[], rule: ToolRulePatch): Promise<unknown> =>
    api("PATCH", `/routes/${route.slug}`, { tools: Object.fromEntries(some.map((tool) => [keyOf(tool), rule])) });
  const edit = (tool: RouteTool, rule: ToolRulePatch): Promise<unknown> =>
    change([tool], rule).then(() => client.invalidateQueries());
  const switching = useAction(({ some, on }: { some: RouteTool[]; on: boolean }) =>
    change(some, { enabled: on ? null : false }),
  );
  const holding = useAction(({ tool, on }: { tool: RouteTool; on: boolean }) => {
    const isHeldByRoute = route.holdDestructive && tool.effect === "destructive";
    return change([tool], { approval: on || (isHeldByRoute ? false : null) });
  });
  const pending = switching.isPending ? switching.variables : undefined;

  const shown = tools.filter(
    (tool) =>
      [tool.server, ""].includes(get("server")) && matchesSearch(get("search"), tool.name, tool.tool, tool.description),
  );
  const enabled = tools.filter((tool) => tool.enabled && !tool.withheld);
  const known = new Set(tools.map(keyOf));
  const idleRules = Object.keys(route.tools).filter(
    (key) => !known.has(key) && route.servers.includes(key.split("/")[0]!),
  );
  const listed = useListedTools(route);
  const warnings = CLIENTS.flatMap((one) => limitWarnings(one, route.slug, listed));
  const isTooLong = CLIENTS.some(({ maxTools = Infinity }) => listed.length > maxTools);
  const scope = shown.length === tools.length ? "all" : `these ${shown.length}`;
  const columns: Array<Column<RouteTool>> = [
    {
      title: "On",
      className: "w-14",
      cell: (tool) => (
        <Switch
          label={`Offer ${keyOf(tool)}`}
          checked={pending?.some.includes(tool) ? pending.on : tool.enabled}
          onChange={(on) => switching.mutate({ some: [tool], on })}
        />
      ),
    },
    {
      title: "Name that clients see",
      className: "lg:w-80",
      cell: (tool) => (
        <InlineEdit
          mono
          label={`name of ${keyOf(tool)}`}
          value={tool.name}
          remark={tool.name === `${tool.server}__${tool.tool}` ? undefined : keyOf(tool)}
          isChanged={route.tools[keyOf(tool)]?.name !== undefined}
          save={(name) => edit(tool, { name })}
        />
      ),
    },
    {
      title: "Description",
      className: "max-sm:w-24",
      cell: (tool) =>
        tool.withheld ? (
          <Link prefetch={false} href={`/servers/${tool.server}?tab=changes`}>
            <Badge tone="warn">Withheld</Badge>
          </Link>
        ) : (
          <InlineEdit
            label={`description of ${keyOf(tool)}`}
            value={tool.description}
            isChanged={route.tools[keyOf(tool)]?.description !== undefined}
            save={(description) => edit(tool, { description })}
          />
        ),
    },
    {
      title: "Scopes",
      className: "w-40 max-lg:hidden",
      cell: (tool) => (
        <InlineEdit
          mono
          label={`scopes of ${keyOf(tool)}`}
          value={tool.scopes.join(" ")}
          empty={{ text: "None", effect: "needs no scope" }}
          isChanged={tool.scopes.length > 0}
          save={(text) => edit(tool, { scopes: splitScopes(text) })}
        />
      ),
    },
    {
      title: "Approval",
      className: "w-20 max-sm:hidden",
      cell: (tool) => (
        <Switch
          label={`Hold ${keyOf(tool)} for approval`}
          checked={tool.approval}
          onChange={(on) => holding.mutate({ tool, on })}
        />
      ),
    },
    {
      title: "Tokens",
      className: "w-20 text-right text-muted tabular-nums max-sm:hidden",
      cell: ({ tokens }) => formatCount(tokens),
    },
  ];
  return (
    <>
      <Toolbar>
        <SearchInput label="Filter tools" value={get("search")} onChange={(search) => set({ search })} />
        <FilterSelect
          label="Server"
          all="All servers"
          options={route.servers}
          value={get("server")}
          onChange={(server) => set({ server })}
        />
        <Button variant="quiet" onClick={() => switching.mutate({ some: shown, on: true })}>
          Switch {scope} on
        </Button>
        <Button variant="quiet" onClick={() => switching.mutate({ some: shown, on: false })}>
          Switch {scope} off
        </Button>
        <p role="status" className="ml-auto text-muted tabular-nums">
          {enabled.length.toLocaleString("en")} of {plural(tools.length, "tool")} on
          {listed.length > 0 && `, about ${tokensOf(listed)} tokens`}
        </p>
      </Toolbar>
      {route.mode === "search" && (
        <Notice>
          Clients load only search_tools and call_tool, and find these by search. Listing them all would take about{" "}
          {tokensOf(enabled)} tokens.
        </Notice>
      )}
      {idleRules.length > 0 && (
        <Notice tone="warn">
          These rules match no tool that is listed now, so check their spelling: {idleRules.join(", ")}
        </Notice>
      )}
      {warnings.length > 0 && (
        <Notice tone="warn">{[...warnings, ...(isTooLong ? [SEARCH_HINT] : [])].join("\n")}</Notice>
      )}
      <Card>
        <Table label="Tools" rows={shown} columns={columns} keyOf={keyOf} />
      </Card>
    </>
  );
}

export function RouteTools({ route }: { route: RouteView }): ReactNode {
  const [, set] = useUrlState();
  const tools = useRouteTools(route.slug);
  const empty = (
    <Card>
      <Empty
        icon={Wrench}
        title="No tools on this route"
        action={<Button onClick={() => set({ tab: "settings" })}>Choose servers</Button>}
      >
        {route.servers.length === 0 ? "It has no servers yet." : "Its servers are not ready, or offer no tools."}
      </Empty>
    </Card>
  );
  return (
    <Loaded query={tools} empty={empty}>
      {(all) => <ToolsTable route={route} tools={all} />}
    </Loaded>
  );
}
