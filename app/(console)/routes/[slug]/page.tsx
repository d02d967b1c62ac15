"use client";

import { FlaskConical, Trash2 } from "lucide-react";
import { useParams, useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { toast } from "sonner";
import { ConfirmButton } from "@/components/confirm-button";
import { api } from "@/components/data/api";
import { useApi, useSessions, useStatesByName } from "@/components/data/queries";
import { useUrlState } from "@/components/data/use-url-state";
import { useViewer } from "@/components/data/viewer";
import { plural } from "@/components/format";
import { KeyCount } from "@/components/key-count";
import { ConnectPanel } from "@/components/routes/connect-panel";
import { healthOf, RouteStatus } from "@/components/routes/route-health";
import { ButtonLink } from "@/components/ui/button";
import { Tabs } from "@/components/ui/choice-bar";
import { CopyButton } from "@/components/ui/copy";
import { Loaded } from "@/components/ui/loaded";
import { Card, Page } from "@/components/ui/page";
import { UnlessReadOnly } from "@/components/unless-read-only";
import type { RouteView } from "@/lib/contracts/route";
import { AccessBadge } from "../access-badge";
import { RouteForm } from "../route-form";
import { FailingServers } from "./failing-servers";
import { OfferedTools } from "./offered-tools";
import { RouteTools } from "./route-tools";
import { useRouteTools } from "./use-route-tools";

const TABS = { tools: "Tools", connect: "Connect", settings: "Settings" };
const TABS_OF = { admin: TABS, member: { connect: "Connect", tools: "Tools" }, viewer: { tools: "Tools" } };

function RouteActions({ route: { slug, url } }: { route: RouteView }): ReactNode {
  const router = useRouter();
  const { isAdmin } = useViewer();
  const sessions = useSessions().data?.filter(({ route }) => route === slug) ?? [];
  return (
    <>
      <CopyButton text={url}>Copy URL</CopyButton>
      <UnlessReadOnly>
        <ButtonLink icon={FlaskConical} href={`/playground?route=${slug}`}>
          Try
        </ButtonLink>
      </UnlessReadOnly>
      {isAdmin && (
        <ConfirmButton
          icon={Trash2}
          label="Delete route"
          question={`Delete ${slug}?`}
          consequence={
            <>
              Its URL stops working for <KeyCount route={slug} /> and {plural(sessions.length, "live session")}. The
              servers stay.
            </>
          }
          verb="Delete"
          act={() => api("DELETE", `/routes/${slug}`).then(() => router.push("/routes"))}
        />
      )}
    </>
  );
}

export default function RoutePage(): ReactNode {
  const router = useRouter();
  const { slug } = useParams<{ slug: string }>();
  const query = useApi<RouteView>(`/routes/${slug}`, ["routes"]);
  // Asked for here, so that the tools load beside the route and not after it.
  useRouteTools(slug);
  const [get, set] = useUrlState();
  const { isAdmin, role } = useViewer();
  const states = useStatesByName();
  const health = query.data && healthOf(query.data, states);
  const tabs = TABS_OF[role];
  const tab = (get("tab") in tabs ? get("tab") : Object.keys(tabs)[0]) as keyof typeof TABS;
  const saved = (now: RouteView): void => {
    toast("Saved. Connected clients have been told.");
    if (now.slug !== slug) router.replace(`/routes/${now.slug}?tab=settings`);
  };
  return (
    <Page
      title={slug}
      parent={{ title: "Routes", href: "/routes" }}
      badge={
        query.data &&
        health && (
          <>
            <RouteStatus health={health} />
            <AccessBadge access={query.data.access} />
          </>
        )
      }
      description={query.data?.description}
      actions={query.data && <RouteActions route={query.data} />}
    >
      {health && <FailingServers servers={health.failing} />}
      <Loaded query={query}>
        {(route) => (
          <Tabs label="Route" options={tabs} value={tab} onChange={(next) => set({ tab: next })}>
            {tab === "tools" && (isAdmin ? <RouteTools route={route} /> : <OfferedTools slug={slug} />)}
            {/* Kept mounted: a key is shown only once, and must survive a look at another tab. */}
            <div hidden={tab !== "connect"}>
              <Card padded className="max-w-4xl">
                <UnlessReadOnly>
                  <ConnectPanel route={route} />
                </UnlessReadOnly>
              </Card>
            </div>
            {tab === "settings" && (
              <Card padded className="max-w-3xl">
                <RouteForm saved={route} onSaved={saved} />
              </Card>
            )}
          </Tabs>
        )}
      </Loaded>
    </Page>
  );
}
