"use client";

import { Rocket } from "lucide-react";
import type { ReactNode } from "react";
import { useApi, useRoutes, useServers, useSessions } from "@/components/data/queries";
import { useUrlState } from "@/components/data/use-url-state";
import { plural } from "@/components/format";
import { ButtonLink } from "@/components/ui/button";
import { ChoiceBar } from "@/components/ui/choice-bar";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card, Page } from "@/components/ui/page";
import type { TrafficRange, TrafficView } from "@/lib/contracts/traffic";
import { Attention } from "./attention";
import { FleetMap } from "./fleet-map";
import { Rankings } from "./rankings";
import { TrafficCards } from "./traffic-cards";

const RANGES: Record<TrafficRange, string> = { "1h": "Hour", "24h": "Day", "7d": "Week", "30d": "Month" };

export default function OverviewPage(): ReactNode {
  const [get, set] = useUrlState();
  const range = (get("range") in RANGES ? get("range") : "24h") as TrafficRange;
  const [servers, routes, sessions] = [useServers(), useRoutes().data, useSessions().data ?? []];
  // The periods move on even when nothing is called.
  const traffic = useApi<TrafficView>(`/traffic?range=${range}`, ["calls"], {
    keepLast: true,
    refetchInterval: 60_000,
  });
  const tools = servers.data?.reduce((sum, { counts }) => sum + counts.tools, 0) ?? 0;
  const summary = servers.data &&
    routes && [
      plural(servers.data.length, "server"),
      plural(tools, "tool"),
      plural(routes.length, "route"),
      plural(sessions.length, "session"),
    ];
  const empty = (
    <Card>
      <Empty
        icon={Rocket}
        title="Your fleet is empty"
        action={
          <ButtonLink variant="primary" href="/welcome">
            Get started
          </ButtonLink>
        }
      >
        Add a server, try a tool and connect your IDE. A demo server is included.
      </Empty>
    </Card>
  );
  return (
    <Page
      title="Overview"
      description={summary?.join(" · ") ?? "\u00a0"}
      actions={<ChoiceBar label="Period" options={RANGES} value={range} onChange={(next) => set({ range: next })} />}
    >
      <Loaded query={servers} empty={empty}>
        {(all) => (
          <Loaded query={traffic}>
            {(figures) => (
              <div className="grid grid-cols-1 gap-4 lg:grid-cols-2">
                <div className="grid grid-cols-1 gap-4 lg:col-span-2">
                  {routes && <Attention servers={all} routes={routes} />}
                  <Card>
                    <h2 className="sr-only">Map</h2>
                    <FleetMap servers={all} routes={routes ?? []} sessions={sessions} flows={figures.flows} />
                  </Card>
                </div>
                <TrafficCards traffic={figures} range={range} />
                <Rankings range={range} />
              </div>
            )}
          </Loaded>
        )}
      </Loaded>
    </Page>
  );
}
