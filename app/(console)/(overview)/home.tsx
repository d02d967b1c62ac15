import { FlaskConical, Route } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { CallStatus } from "@/components/calls/call-status";
import { withQuery } from "@/components/data/api";
import { useApi, useRoutes } from "@/components/data/queries";
import { useUrlState } from "@/components/data/use-url-state";
import { ConnectionList, useConnections } from "@/components/personal/connections";
import { ConnectPanel } from "@/components/routes/connect-panel";
import { Badge } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { ChoiceBar } from "@/components/ui/choice-bar";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card, Page, Section } from "@/components/ui/page";
import { TimeAgo } from "@/components/ui/time-ago";
import type { CallSummary } from "@/lib/contracts/activity";
import type { Page as Paged } from "@/lib/contracts/fields";
import type { RouteView } from "@/lib/contracts/route";

const RECENT_CALLS = 8;

function ToConnect(): ReactNode {
  const connections = useConnections() ?? [];
  const due = connections.filter(({ isDone }) => !isDone).length;
  if (connections.length === 0) return null;
  return (
    <Card
      title="Your accounts"
      actions={<Badge tone={due > 0 ? "warn" : "good"}>{due > 0 ? `${due} to connect` : "All connected"}</Badge>}
    >
      <ConnectionList label="Your accounts" connections={connections} />
    </Card>
  );
}

function YourRoutes({ routes }: { routes: RouteView[] }): ReactNode {
  const [get, set] = useUrlState();
  const route = routes.find(({ slug }) => slug === get("route")) ?? routes[0]!;
  const trying = (
    <ButtonLink small icon={FlaskConical} href={withQuery("/playground", { route: route.slug })}>
      Try its tools
    </ButtonLink>
  );
  return (
    <Card title={routes.length > 1 ? "Your routes" : `Your route: ${route.slug}`} actions={trying} padded>
      {routes.length > 1 && (
        <Section title="Route">
          <ChoiceBar
            label="Route"
            options={Object.fromEntries(routes.map(({ slug }) => [slug, slug]))}
            value={route.slug}
            onChange={(slug) => set({ route: slug })}
          />
        </Section>
      )}
      {route.description && <p className="wrap-anywhere text-muted">{route.description}</p>}
      <ConnectPanel key={route.slug} route={route} />
    </Card>
  );
}

function RecentCalls(): ReactNode {
  const calls = useApi<Paged<CallSummary>>(`/calls?limit=${RECENT_CALLS}`, ["calls"]);
  return (
    <Card
      title="Your recent calls"
      actions={
        <Link href="/calls" className="link">
          All
        </Link>
      }
    >
      <Loaded query={calls}>
        {({ items }) => (
          <ul className="divide-y">
            {items.length === 0 && <li className="p-4 text-muted">None yet. Your first call will show here.</li>}
            {items.map((call) => (
              <li key={call.id}>
                <Link
                  prefetch={false}
                  href={withQuery("/calls", { open: call.id })}
                  className="grid grid-cols-1 gap-0.5 px-4 py-2 -outline-offset-2 hover:bg-sunken"
                >
                  <code className="truncate text-xs font-medium">{call.name ?? call.method}</code>
                  <span className="flex justify-between gap-2 text-muted">
                    <CallStatus call={call} />
                    <TimeAgo time={call.startedAt} />
                  </span>
                </Link>
              </li>
            ))}
          </ul>
        )}
      </Loaded>
    </Card>
  );
}

/** A member's first page: all that stands between them and a first call. */
export function Home(): ReactNode {
  const empty = (
    <Card>
      <Empty icon={Route} title="You have no routes yet">
        Ask an admin to give you one, or to put you in a group.
      </Empty>
    </Card>
  );
  return (
    <Page title="Home" description="Give a route's URL to your client, and it has the route's tools.">
      <Loaded query={useRoutes()} empty={empty}>
        {(routes) => (
          <div className="grid grid-cols-1 items-start gap-4 xl:grid-cols-[minmax(0,1fr)_17rem]">
            <div className="grid grid-cols-1 gap-4">
              <ToConnect />
              <YourRoutes routes={routes} />
            </div>
            <RecentCalls />
          </div>
        )}
      </Loaded>
    </Page>
  );
}
