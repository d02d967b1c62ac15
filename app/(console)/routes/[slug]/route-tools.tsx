import { useQueryClient } from "@tanstack/react-query";
import { Wrench } from "lucide-react";
import dynamic from "next/dynamic";
import Link from "next/link";
import type { ReactNode } from "react";
import { api, withQuery } from "@/components/data/api";
import { useStatesByName, useToolSummary } from "@/components/data/queries";
import { useAction } from "@/components/data/use-action";
import type { Paging } from "@/components/data/use-growing-page";
import { useUrlState } from "@/components/data/use-url-state";
import { formatCount, plural } from "@/components/format";
import { isFailing, ServerStatus } from "@/components/servers/server-status";
import { numberColumn } from "@/components/table/row-cells";
import { useBulk } from "@/components/table/use-bulk";
import { EffectBadge } from "@/components/tools/effect-badge";
import { Badge } from "@/components/ui/badge";
import { Button, ButtonLink } from "@/components/ui/button";
import { Empty } from "@/components/ui/empty";
import { FilterSelect } from "@/components/ui/filter-select";
import { Loaded } from "@/components/ui/loaded";
import { Card, Toolbar } from "@/components/ui/page";
import { SearchInput } from "@/components/ui/search-input";
import { Switch } from "@/components/ui/switch";
import { Table, type Column } from "@/components/table/table";
import type { RouteTool, RouteToolPage, RouteView, ToolRule, ToolRulePatch } from "@/lib/contracts/route";
import { splitScopes } from "@/lib/contracts/scopes";
import { InlineEdit } from "./inline-edit";
import { changeRules, holdRule, keyOf, TOOL_NAMES, toolActions } from "./tool-actions";
import { ToolNotices } from "./tool-notices";
import { useRouteTools, useToolFilter } from "./use-route-tools";

const RulesDialog = dynamic(() => import("./rules/rules-dialog"), { ssr: false });

function countRules({ arguments: byArgument = {}, approvalWhen }: ToolRule = {}): number {
  return Object.keys(byArgument).length + (approvalWhen ? 1 : 0);
}

function ToolsTable({ route, page, paging }: { route: RouteView; page: RouteToolPage; paging: Paging }): ReactNode {
  const filter = useToolFilter();
  const client = useQueryClient();
  const [get, set] = useUrlState();
  const [actions, [begin, bulkDialog]] = [toolActions(route), useBulk(TOOL_NAMES)];
  const change = (tool: RouteTool, rule: ToolRulePatch): Promise<unknown> => changeRules(route, [tool], () => rule);
  const edit = (tool: RouteTool, rule: ToolRulePatch): Promise<unknown> =>
    change(tool, rule).then(() => client.invalidateQueries());
  const switching = useAction(({ tool, on }: { tool: RouteTool; on: boolean }) =>
    change(tool, { enabled: on ? null : false }),
  );
  const switchingAll = useAction(async (on: boolean) => {
    const { items } = await api<RouteToolPage>("GET", withQuery(`/routes/${route.slug}/tools`, filter));
    begin(on ? actions.on : actions.off, items);
  });
  const holding = useAction(({ tool, on }: { tool: RouteTool; on: boolean }) =>
    change(tool, holdRule(route, tool, on)),
  );
  const states = useStatesByName();
  const isDown = (server: string): boolean => isFailing(states.get(server) ?? { status: "ready" });
  const chosen = states.get(filter.server);
  const pending = switching.isPending ? switching.variables : undefined;

  const summary = useToolSummary(route.slug);
  const isFiltered = Boolean(filter.search || filter.server) && page.total !== summary?.total;
  const scope = isFiltered ? `these ${page.total.toLocaleString("en")}` : "all";
  const columns: Array<Column<RouteTool>> = [
    {
      title: "On",
      sortBy: ({ enabled }) => Number(enabled),
      className: "w-13",
      cell: (tool) => (
        <Switch
          label={`Offer ${keyOf(tool)}`}
          checked={pending && keyOf(pending.tool) === keyOf(tool) ? pending.on : tool.enabled}
          onChange={(on) => switching.mutate({ tool, on })}
        />
      ),
    },
    {
      title: "Name that clients see",
      className: "lg:w-62",
      sortBy: ({ name }) => name,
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
      className: "max-sm:hidden",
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
      title: "Effect",
      className: "w-26 max-lg:hidden",
      sortBy: ({ effect }) => effect,
      cell: ({ server, effect }) =>
        isDown(server) ? <Badge tone="bad">Server down</Badge> : <EffectBadge effect={effect} />,
    },
    {
      title: "Scopes",
      sortBy: ({ scopes }) => scopes.join() || null,
      className: "w-28 max-xl:hidden",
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
      sortBy: ({ approval }) => Number(approval),
      className: "w-22 max-sm:hidden",
      cell: (tool) => (
        <Switch
          label={`Hold ${keyOf(tool)} for approval`}
          checked={tool.approval}
          onChange={(on) => holding.mutate({ tool, on })}
        />
      ),
    },
    {
      title: "Arguments",
      sortBy: (tool) => countRules(route.tools[keyOf(tool)]),
      className: "w-26",
      cell(tool) {
        const count = countRules(route.tools[keyOf(tool)]);
        return (
          <Button
            small
            variant="quiet"
            className="-ml-2"
            aria-label={`Rules for ${keyOf(tool)}`}
            onClick={() => set({ edit: keyOf(tool) })}
          >
            {tool.ruleFault ? (
              <Badge tone="bad">Broken</Badge>
            ) : count > 0 ? (
              <Badge tone="accent">{plural(count, "rule")}</Badge>
            ) : (
              "Add a rule"
            )}
          </Button>
        );
      },
    },
    numberColumn("Tokens", "w-20 text-muted max-sm:hidden", ({ tokens }) => tokens),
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
        <Button
          variant="quiet"
          busy={switchingAll.isPending && switchingAll.variables}
          onClick={() => switchingAll.mutate(true)}
        >
          Switch {scope} on
        </Button>
        <Button
          variant="quiet"
          busy={switchingAll.isPending && !switchingAll.variables}
          onClick={() => switchingAll.mutate(false)}
        >
          Switch {scope} off
        </Button>
        <p role="status" className="ml-auto text-muted tabular-nums">
          {summary && `${summary.enabled.tools.toLocaleString("en")} of ${plural(summary.total, "tool")} on`}
          {summary && summary.listed.tools > 0 && `, about ${formatCount(summary.listed.tokens)} tokens`}
        </p>
      </Toolbar>
      {summary && <ToolNotices route={route} summary={summary} />}
      <Card>
        {page.total === 0 && chosen && chosen.status !== "ready" ? (
          <Empty
            icon={Wrench}
            title={`${chosen.name} has listed no tools`}
            action={<ButtonLink href={`/servers/${chosen.name}`}>Open the server</ButtonLink>}
          >
            {chosen.error ?? <ServerStatus status={chosen.status} />}
          </Empty>
        ) : (
          <Table
            label="Tools"
            rows={page.items}
            columns={columns}
            keyOf={keyOf}
            bulk={{ ...TOOL_NAMES, actions: Object.values(actions) }}
            {...paging}
          />
        )}
      </Card>
      {bulkDialog}
      {get("edit") && <RulesDialog key={get("edit")} route={route} ruleKey={get("edit")} />}
    </>
  );
}

export function RouteTools({ route }: { route: RouteView }): ReactNode {
  const [, set] = useUrlState();
  const [{ search, server }, [tools, paging]] = [useToolFilter(), useRouteTools(route.slug)];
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
    <Loaded query={tools}>
      {(page) =>
        page.total > 0 || search || server || tools.isPlaceholderData ? (
          <ToolsTable route={route} page={page} paging={paging} />
        ) : (
          empty
        )
      }
    </Loaded>
  );
}
