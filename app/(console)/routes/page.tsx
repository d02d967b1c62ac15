"use client";

import { Plus, Route, Trash2 } from "lucide-react";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { useItems, useRoutes, useStatesByName, useTrafficBy } from "@/components/data/queries";
import { closePanel, useUrlState } from "@/components/data/use-url-state";
import { useViewer } from "@/components/data/viewer";
import { matchesSearch } from "@/components/format";
import { healthOf } from "@/components/routes/route-health";
import { eachRow } from "@/components/table/bulk";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card, Page, Toolbar } from "@/components/ui/page";
import { SearchInput } from "@/components/ui/search-input";
import { Table, type Bulk } from "@/components/table/table";
import type { RouteTotals, RouteView } from "@/lib/contracts/route";
import { routeColumns, type RouteRow } from "./route-columns";
import { RouteForm } from "./route-form";

const BULK: Bulk<RouteRow> = {
  noun: "route",
  nameOf: ({ slug }) => slug,
  actions: [
    {
      title: "Delete",
      done: "Deleted",
      icon: Trash2,
      warning: () => "Their URLs stop working, and their sessions end. The servers stay.",
      act: eachRow(({ slug }) => api("DELETE", `/routes/${slug}`)),
      undo: "delay",
    },
  ],
};

export default function RoutesPage(): ReactNode {
  const router = useRouter();
  const routes = useRoutes();
  const [get, set] = useUrlState();
  const { isAdmin, seesAll } = useViewer();
  const [states, traffic] = [useStatesByName(), useTrafficBy("route")];
  const totals = new Map(
    useItems<RouteTotals>("/route-totals", ["routes", "catalogs"]).data?.map((one) => [one.slug, one]),
  );
  const rowsOf = (all: RouteView[]): RouteRow[] =>
    all
      .filter(({ slug, description, servers }) => matchesSearch(get("search"), slug, description, servers.join(" ")))
      .map((route) => ({
        ...route,
        health: healthOf(route, states),
        totals: totals.get(route.slug),
        traffic: traffic.get(route.slug),
      }));
  const add = isAdmin && (
    <Button variant="primary" icon={Plus} onClick={() => set({ add: "1" })}>
      New route
    </Button>
  );
  return (
    <Page title="Routes" description="Each route serves a selection of servers and tools under one URL." actions={add}>
      {routes.data && routes.data.length > 1 && (
        <Toolbar>
          <SearchInput label="Name or server" value={get("search")} onChange={(search) => set({ search })} />
        </Toolbar>
      )}
      <Card>
        <Loaded
          query={routes}
          empty={
            <Empty icon={Route} title="No routes yet" action={add}>
              {isAdmin ? "Pick some servers, and get one URL to give to your IDE." : "Ask an admin to give you one."}
            </Empty>
          }
        >
          {(all) => (
            <Table
              label="Routes"
              rows={rowsOf(all)}
              columns={routeColumns(seesAll)}
              bulk={isAdmin ? BULK : undefined}
              keyOf={({ slug }) => slug}
            />
          )}
        </Loaded>
      </Card>
      {isAdmin && get("add") && (
        <Dialog shape="wide" title="New route" onClose={closePanel}>
          <RouteForm
            servers={get("server") ? [get("server")] : []}
            onSaved={({ slug }) => router.replace(`/routes/${slug}?tab=connect`)}
          />
        </Dialog>
      )}
    </Page>
  );
}
