"use client";

import { Plus, Route } from "lucide-react";
import Link from "next/link";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { useRoutes } from "@/components/data/queries";
import { useUrlState } from "@/components/data/use-url-state";
import { useViewer } from "@/components/data/viewer";
import { Button } from "@/components/ui/button";
import { CopyButton } from "@/components/ui/copy";
import { Dialog } from "@/components/ui/dialog";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card, Page } from "@/components/ui/page";
import { Table, type Column } from "@/components/ui/table";
import type { RouteView } from "@/lib/contracts/route";
import { AccessBadge } from "./access-badge";
import { RouteForm } from "./route-form";

const COLUMNS: Array<Column<RouteView>> = [
  {
    title: "Route",
    cell: ({ slug, description }) => (
      <>
        <Link data-opens prefetch={false} href={`/routes/${slug}`} className="font-mono text-xs font-medium">
          {slug}
        </Link>
        <p className="truncate text-xs text-muted">{description}</p>
      </>
    ),
  },
  {
    title: "Servers",
    className: "max-lg:hidden",
    cell: ({ servers }) => <span className="text-muted">{servers.join(", ") || "None"}</span>,
  },
  { title: "Access", className: "w-28", cell: ({ access }) => <AccessBadge access={access} /> },
  { title: "URL", className: "max-sm:hidden", cell: ({ url }) => <code className="text-xs text-muted">{url}</code> },
  {
    title: "Copy",
    untitled: true,
    className: "w-14",
    cell: ({ url, slug }) => <CopyButton text={url} label={`Copy the URL of ${slug}`} />,
  },
];

export default function RoutesPage(): ReactNode {
  const router = useRouter();
  const routes = useRoutes();
  const [get, set] = useUrlState();
  const { isAdmin } = useViewer();
  const add = isAdmin && (
    <Button variant="primary" icon={Plus} onClick={() => set({ add: "1" })}>
      New route
    </Button>
  );
  return (
    <Page title="Routes" description="Each route serves a selection of servers and tools under one URL." actions={add}>
      <Card>
        <Loaded
          query={routes}
          empty={
            <Empty icon={Route} title="No routes yet" action={add}>
              {isAdmin ? "Pick some servers, and get one URL to give to your IDE." : "Ask an admin to give you one."}
            </Empty>
          }
        >
          {(all) => <Table label="Routes" rows={all} columns={COLUMNS} keyOf={({ slug }) => slug} />}
        </Loaded>
      </Card>
      {isAdmin && get("add") && (
        <Dialog shape="wide" title="New route" onClose={() => set({ add: null })}>
          <RouteForm
            servers={get("server") ? [get("server")] : []}
            onSaved={({ slug }) => router.push(`/routes/${slug}?tab=connect`)}
          />
        </Dialog>
      )}
    </Page>
  );
}
