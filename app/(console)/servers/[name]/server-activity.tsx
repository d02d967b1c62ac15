import type { ReactNode } from "react";
import { TrafficCards } from "@/components/charts/traffic-cards";
import { withQuery } from "@/components/data/api";
import { useApi, useItems } from "@/components/data/queries";
import { asRange, RANGE_TITLES } from "@/components/data/use-time-range";
import { useUrlState } from "@/components/data/use-url-state";
import { formatMs } from "@/components/format";
import { ButtonLink } from "@/components/ui/button";
import { ChoiceBar } from "@/components/ui/choice-bar";
import { Loaded } from "@/components/ui/loaded";
import { Card, Toolbar } from "@/components/ui/page";
import type { StatusChange } from "@/lib/contracts/server";
import type { ServerTraffic } from "@/lib/contracts/traffic";
import { StatusHistory } from "./status-history";

function meanOf({ series }: ServerTraffic): number | null {
  const calls = series.reduce((sum, point) => sum + point.calls, 0);
  return calls > 0 ? series.reduce((sum, point) => sum + (point.meanMs ?? 0) * point.calls, 0) / calls : null;
}

export function ServerActivity({ name }: { name: string }): ReactNode {
  const [get, set] = useUrlState();
  const range = asRange(get("range")) ?? "24h";
  const traffic = useApi<ServerTraffic>(`/servers/${name}/traffic?range=${range}`, ["calls"], {
    keepLast: true,
    refetchInterval: 60_000,
  });
  const changes = useItems<StatusChange>(`/servers/${name}/status-changes`, ["health"]);
  return (
    <>
      <Toolbar>
        <ChoiceBar label="Period" options={RANGE_TITLES} value={range} onChange={(next) => set({ range: next })} />
        <span className="flex-1" />
        <ButtonLink href={withQuery("/usage", { server: name, range })}>Who uses it</ButtonLink>
        <ButtonLink href={withQuery("/calls", { server: name, range })}>Its calls</ButtonLink>
      </Toolbar>
      <Loaded query={traffic}>
        {(data) => <TrafficCards series={data.series} latency={{ "Mean latency": formatMs(meanOf(data)) }} />}
      </Loaded>
      <Card title="Health">
        <Loaded query={changes} empty={<p className="p-4 text-muted">It has not finished its first start.</p>}>
          {(all) => <StatusHistory changes={all} range={range} />}
        </Loaded>
      </Card>
    </>
  );
}
