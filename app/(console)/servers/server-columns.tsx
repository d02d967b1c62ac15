import clsx from "clsx";
import type { ReactNode } from "react";
import { setUrlState } from "@/components/data/use-url-state";
import { plural } from "@/components/format";
import { ServerStatus, targetOf } from "@/components/servers/server-status";
import { UpdateBadge } from "@/components/servers/server-update";
import { asErrors, numberColumn, RowLink, wordsColumn } from "@/components/table/row-cells";
import type { Column } from "@/components/table/table";
import { Badge } from "@/components/ui/badge";
import type { ServerView } from "@/lib/contracts/server";
import type { TrafficTotal } from "@/lib/contracts/traffic";

export type ServerRow = ServerView & { traffic?: TrafficTotal; isNew: boolean };

const BEST_FIRST = ["disabled", "ready", "starting", "needs-auth", "failed"];

function nameOf(server: ServerRow): ReactNode {
  const remark = server.error ?? (server.description || targetOf(server));
  return (
    <>
      <span className="flex h-5 items-center gap-1.5">
        <span className="mr-0.5 max-w-full shrink-0 truncate">
          <RowLink href={`/servers/${server.name}`}>{server.name}</RowLink>
        </span>
        {server.isNew && <Badge tone="accent">New</Badge>}
        {server.update && <UpdateBadge update={server.update} />}
        {server.tags.map((tag) => (
          <button
            key={tag}
            type="button"
            title="Show only this tag"
            onClick={() => setUrlState({ tag })}
            className="flex h-6 items-center max-sm:hidden"
          >
            <Badge>{tag}</Badge>
          </button>
        ))}
      </span>
      <p title={remark} className={clsx("truncate text-xs", server.error ? "text-bad" : "text-muted")}>
        {remark}
      </p>
    </>
  );
}

export const SERVER_COLUMNS: Array<Column<ServerRow>> = [
  { title: "Server", sortBy: ({ name }) => name, cell: nameOf },
  {
    title: "Status",
    className: "w-24 sm:w-38",
    sortBy: ({ status }) => BEST_FIRST.indexOf(status),
    cell: ({ status, installing, checks }) => (
      <>
        <ServerStatus status={status} installing={installing} />
        {checks.failing > 0 && <p className="truncate text-xs text-bad">{plural(checks.failing, "check")} failed</p>}
      </>
    ),
  },
  wordsColumn("Routes", "w-40 max-lg:hidden", ({ routes }) => routes, "–"),
  numberColumn("Tools", "w-16 max-sm:hidden", ({ counts }) => counts.tools),
  numberColumn("Calls, 24 h", "w-24 max-lg:hidden", ({ traffic }) => traffic?.calls),
  numberColumn("Errors", "w-18 max-lg:hidden", ({ traffic }) => traffic?.errors, asErrors),
];
