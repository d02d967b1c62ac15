"use client";

import { FlaskConical, RotateCw, Trash2 } from "lucide-react";
import { useParams, useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { toast } from "sonner";
import { ChecksTable } from "@/components/checks/checks-table";
import { ConfirmButton } from "@/components/confirm-button";
import { api } from "@/components/data/api";
import { useApi } from "@/components/data/queries";
import { useAction } from "@/components/data/use-action";
import { useUrlState } from "@/components/data/use-url-state";
import { useViewer } from "@/components/data/viewer";
import { formatCount } from "@/components/format";
import { describeSandbox } from "@/components/sandbox/sandbox-values";
import { ServerForm } from "@/components/servers/server-form";
import { ServerStatus, sourceOf, targetOf } from "@/components/servers/server-status";
import { Badge, Counted } from "@/components/ui/badge";
import { Button, ButtonLink } from "@/components/ui/button";
import { Tabs } from "@/components/ui/choice-bar";
import { Loaded } from "@/components/ui/loaded";
import { Card, Facts, Page } from "@/components/ui/page";
import { Switch } from "@/components/ui/switch";
import { UnlessReadOnly } from "@/components/unless-read-only";
import type { ServerView } from "@/lib/contracts/server";
import { OfferSignIn, ServerAccount } from "./server-account";
import { ServerActivity } from "./server-activity";
import { ServerCatalog } from "./server-catalog";
import { ServerChanges } from "./server-changes";
import { ProcessUse, ServerConnections } from "./server-connections";
import { OfferListing, ServerHolders, ValuesPanel } from "./server-holders";
import { ServerLog } from "./server-log";
import { ServerNotices } from "./server-notices";
import { ServerRefusals } from "./server-refusals";
import { ServerRoutes } from "./server-routes";
import { ServerTrouble } from "./server-trouble";
import { TokenDialog } from "./token-dialog";
import { EarlierSettings } from "./versions/earlier-settings";
import { Upgrade } from "./versions/upgrade";

const TABS = {
  catalog: "Catalog",
  activity: "Activity",
  checks: "Checks",
  changes: "Changes",
  personal: "Personal values",
  log: "Log",
  connections: "Connections",
  versions: "Versions",
  settings: "Settings",
};

const FOR_VIEWERS = ["catalog", "activity", "checks", "connections", "versions"];

function factsOf(server: ServerView): Record<string, ReactNode> {
  const { type, url, serverInfo, operations, source, sandbox } = server;
  const code = (text: string): ReactNode => <code className="text-xs">{text}</code>;
  if (type === "plugin") return { "Plugin file": code(targetOf(server)) };
  if (type === "fleet") return { "Built in": "Answers questions about this gateway, within each caller's role" };
  if (type === "openapi")
    return {
      API: serverInfo && `${serverInfo.name} ${serverInfo.version}`,
      "Read from": code(sourceOf(server)),
      "Base URL": url ? code(url) : "As the description says",
      Operations: operations ? `${formatCount(operations.length)} chosen` : "All",
    };
  return {
    [url ? "URL" : "Command"]: code(targetOf(server)),
    Sandbox: sandbox && describeSandbox(sandbox),
    Version: source && `${source.version} of ${source.name}`,
    Speaks: serverInfo && `${serverInfo.revision} over ${type}, as ${serverInfo.name} ${serverInfo.version}`,
  };
}

function ServerActions({ server: { name, type, status, enabled, routes } }: { server: ServerView }): ReactNode {
  const router = useRouter();
  const restart = useAction(() => api("POST", `/servers/${name}/restart`));
  const toggle = useAction((on: boolean) => api("PATCH", `/servers/${name}`, { enabled: on }));
  // A plugin's code is loaded once, at the start, and its server cannot be deleted while it is.
  const isPlugin = type === "plugin";
  const isLoaded = isPlugin && (status === "ready" || status === "starting");
  return (
    <>
      <span className="mr-2 flex items-center gap-2 text-muted">
        <Switch label="Enabled" checked={enabled} onChange={toggle.mutate} />
        <span aria-hidden>Enabled</span>
      </span>
      <ButtonLink icon={FlaskConical} href={`/playground?server=${name}`}>
        Try
      </ButtonLink>
      {!isPlugin && (
        <Button icon={RotateCw} disabled={!enabled} busy={restart.isPending} onClick={() => restart.mutate()}>
          Restart
        </Button>
      )}
      {!isLoaded && (
        <ConfirmButton
          icon={Trash2}
          label="Delete server"
          question={`Delete ${name}?`}
          consequence={
            routes.length > 0
              ? `Its tools disappear from ${routes.join(", ")}, and its saved secrets are deleted.`
              : "No route uses it. Its saved secrets are deleted."
          }
          verb="Delete"
          act={() => api("DELETE", `/servers/${name}`).then(() => router.push("/servers"))}
        />
      )}
    </>
  );
}

function ServerDetails({ server }: { server: ServerView }): ReactNode {
  const router = useRouter();
  const [get, set] = useUrlState();
  const { isAdmin } = useViewer();
  const { name, personal } = server;
  const all = {
    ...TABS,
    checks: (
      <Counted count={server.checks.failing} tone="bad">
        {TABS.checks}
      </Counted>
    ),
    changes: <Counted count={server.counts.pendingChanges}>{TABS.changes}</Counted>,
  };
  const isOffered = (one: string): boolean =>
    one === "personal" ? Boolean(personal) : isAdmin || FOR_VIEWERS.includes(one);
  const tabs = Object.fromEntries(Object.entries(all).filter(([one]) => isOffered(one)));
  const tab = Object.hasOwn(tabs, get("tab")) ? get("tab") : "catalog";
  const saved = (now: ServerView): void => {
    toast("Saved.");
    if (now.name !== name) router.replace(`/servers/${now.name}?tab=settings`);
  };
  return (
    <>
      <ServerTrouble server={server} />
      <ServerNotices server={server} tab={tab} />
      {isAdmin && server.sandbox && <ServerRefusals name={name} sandbox={server.sandbox} />}
      {isAdmin &&
        server.status === "needs-auth" &&
        (personal ? <OfferListing /> : server.url && <OfferSignIn server={server} />)}
      {isAdmin && personal && <ValuesPanel server={server} />}
      {get("edit") === "token" && <TokenDialog server={server} />}
      <Facts
        facts={{
          ...factsOf(server),
          Authentication: server.auth && <ServerAccount server={server} />,
          "Passes on": server.forwardHeaders?.join(", "),
          Processes: server.type === "stdio" && server.status === "ready" && <ProcessUse name={name} />,
          Routes: <ServerRoutes server={server} />,
        }}
      />
      <Tabs label="Server" options={tabs} value={tab} onChange={(next) => set({ tab: next, sort: null })}>
        {tab === "catalog" && <ServerCatalog server={server} />}
        {tab === "activity" && <ServerActivity name={name} />}
        {tab === "checks" && <ChecksTable server={name} />}
        {tab === "changes" && <ServerChanges server={server} />}
        {tab === "personal" && <ServerHolders server={server} />}
        {tab === "log" && <ServerLog name={name} />}
        {tab === "connections" && <ServerConnections name={name} />}
        {tab === "versions" && (
          <div className="grid max-w-3xl grid-cols-1 gap-4">
            {isAdmin && server.source && <Upgrade server={server} />}
            <EarlierSettings name={name} />
          </div>
        )}
        {tab === "settings" && (
          <Card padded className="max-w-3xl">
            <ServerForm initial={server} isEdit onSaved={saved} />
          </Card>
        )}
      </Tabs>
    </>
  );
}

export default function ServerPage(): ReactNode {
  const { name } = useParams<{ name: string }>();
  const query = useApi<ServerView>(`/servers/${name}`, ["servers", "catalogs", "changes", "checks", "discover"]);
  const server = query.data;
  return (
    <Page
      title={name}
      parent={{ title: "Servers", href: "/servers" }}
      badge={
        server && (
          <>
            <ServerStatus status={server.status} installing={server.installing} />
            {server.tags.map((tag) => (
              <Badge key={tag}>{tag}</Badge>
            ))}
          </>
        )
      }
      description={server?.description}
      actions={
        server && (
          <UnlessReadOnly>
            <ServerActions server={server} />
          </UnlessReadOnly>
        )
      }
    >
      <Loaded query={query}>{(loaded) => <ServerDetails server={loaded} />}</Loaded>
    </Page>
  );
}
