import { Rocket } from "lucide-react";
import type { ReactNode } from "react";
import { TrafficCards } from "@/components/charts/traffic-cards";
import { useApi, useRoutes, useServerStates, useSessions } from "@/components/data/queries";
import { asRange, RANGE_TITLES, useTimeRange } from "@/components/data/use-time-range";
import { useUrlState } from "@/components/data/use-url-state";
import { formatMs, plural } from "@/components/format";
import { ButtonLink } from "@/components/ui/button";
import { ChoiceBar } from "@/components/ui/choice-bar";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card, Page } from "@/components/ui/page";
import type { TrafficMap, TrafficView } from "@/lib/contracts/traffic";
import { Attention } from "./attention";
import { FleetMap } from "./fleet-map";
import { Rankings } from "./rankings";

// The periods move on even when nothing is called.
const LIVE = { keepLast: true, refetchInterval: 60_000 };

export function Overview(): ReactNode {
  const [[, set], timeRange] = [useUrlState(), useTimeRange("24h")];
  const range = asRange(timeRange.choice) ?? "24h";
  const [servers, routes, sessions] = [useServerStates(), useRoutes().data, useSessions().data ?? []];
  const traffic = useApi<TrafficView>(`/traffic?range=${range}`, ["calls"], LIVE);
  const map = useApi<TrafficMap>(`/traffic/map?range=${range}`, ["calls"], LIVE);
  const tools = servers.data?.reduce((sum, server) => sum + server.tools, 0) ?? 0;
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
      actions={
        <ChoiceBar label="Period" options={RANGE_TITLES} value={range} onChange={(next) => set({ range: next })} />
      }
    >
      <Loaded query={servers} empty={empty}>
        {(all) => (
          <div className="grid grid-cols-1 gap-4">
            <Loaded query={traffic}>
              {({ series, total }) => (
                <TrafficCards
                  series={series}
                  latency={{ "Median latency": formatMs(total.p50Ms), p95: formatMs(total.p95Ms) }}
                />
              )}
            </Loaded>
            {routes && <Attention servers={all} routes={routes} />}
            <Card>
              <h2 className="sr-only">Map</h2>
              <Loaded query={map}>
                {(links) => (
                  <FleetMap servers={all} routes={routes ?? []} sessions={sessions} traffic={links} range={range} />
                )}
              </Loaded>
            </Card>
            {/* The slow sums wait for the map, with which they would otherwise share the machine. */}
            {map.data && <Rankings range={{ ...timeRange, choice: range }} />}
          </div>
        )}
      </Loaded>
    </Page>
  );
}
