import { useInfiniteQuery } from "@tanstack/react-query";
import Link from "next/link";
import { useState, type ReactNode } from "react";
import type { ChangeState, ChangeView } from "@/lib/contracts/change";
import type { Page } from "@/lib/contracts/fields";
import { revealInvisible } from "@/lib/contracts/invisible";
import { api, withQuery } from "../data/api";
import { useAction } from "../data/use-action";
import { Badge, type Tone } from "../ui/badge";
import { Button } from "../ui/button";
import { Loaded } from "../ui/loaded";
import { TimeAgo } from "../ui/time-ago";
import { ConfirmButton } from "../confirm-button";
import { plural } from "../format";
import { DiffView } from "./diff-view";
import { RevealedText } from "./revealed-text";

const STATES: Record<ChangeState, { title: string; tone: Tone }> = {
  applied: { title: "Applied", tone: "neutral" },
  pending: { title: "Withheld", tone: "warn" },
  approved: { title: "Approved", tone: "good" },
  denied: { title: "Denied", tone: "bad" },
  superseded: { title: "Superseded", tone: "neutral" },
};
const VERBS = { added: "New", changed: "Changed", removed: "Removed" };
const PAGE_SIZE = 25;

/** By id, so that what changed again while the page was being read is not approved unseen. */
async function decide(changes: ChangeView[], decision: "approve" | "deny"): Promise<void> {
  for (const server of new Set(changes.map((change) => change.server))) {
    const ids = changes.filter((change) => change.server === server).map(({ id }) => id);
    await api("POST", `/servers/${server}/changes/${decision}`, { ids });
  }
}

function ChangeCard({ change, withServer }: { change: ChangeView; withServer: boolean }): ReactNode {
  const { server, kind, state, seenBy, decidedBy, addsInvisible } = change;
  const deciding = useAction((decision: "approve" | "deny") => decide([change], decision));
  const name = revealInvisible(change.name);
  const title = `${VERBS[change.change]} ${kind}`;
  return (
    <section aria-label={`${title} ${name}`.trim()} className="min-w-0 overflow-clip rounded-lg border bg-surface">
      <div className="flex min-h-11 flex-wrap items-center gap-x-2 gap-y-1 border-b px-4 py-1.5">
        <h3 className="min-w-0 font-medium wrap-anywhere">
          {title}{" "}
          <code className="text-xs">
            <RevealedText text={name} />
          </code>
        </h3>
        {withServer && (
          <span className="text-muted">
            of{" "}
            <Link prefetch={false} href={`/servers/${server}?tab=changes`} className="link">
              {server}
            </Link>
          </span>
        )}
        <Badge tone={STATES[state].tone}>{STATES[state].title}</Badge>
        {addsInvisible && <Badge tone="bad">Invisible characters</Badge>}
        <span className="mr-auto text-xs wrap-anywhere text-muted">
          <TimeAgo time={change.seenAt} />
          {seenBy && `, listed only to ${seenBy}`}
          {decidedBy && `, decided by ${decidedBy}`}
        </span>
        <div className="flex gap-2 empty:hidden">
          {state === "pending" && (
            <Button small disabled={deciding.isPending} onClick={() => deciding.mutate("deny")}>
              Deny
            </Button>
          )}
          {(state === "pending" || state === "denied") && (
            <Button
              small
              variant={state === "pending" ? "primary" : "plain"}
              disabled={deciding.isPending}
              onClick={() => deciding.mutate("approve")}
            >
              Approve
            </Button>
          )}
        </div>
      </div>
      <DiffView diff={change.diff} />
    </section>
  );
}

/** Asks about the changes that were on the page when it was pressed, whatever arrives meanwhile. */
function ApproveAll({ pending }: { pending: ChangeView[] }): ReactNode {
  const [chosen, setChosen] = useState(pending);
  return (
    <div
      className="flex justify-end"
      onClickCapture={({ currentTarget, target }) => currentTarget.contains(target as Node) && setChosen(pending)}
    >
      <ConfirmButton
        question={`Approve ${plural(chosen.length, "change")}?`}
        consequence="Clients are offered these definitions at once."
        verb="Approve all"
        act={() => decide(chosen, "approve")}
      >
        Approve these {pending.length}
      </ConfirmButton>
    </div>
  );
}

/** One server's whole history, or without a server, all that waits for review. */
export function ChangeList({ server, empty }: { server?: string; empty: ReactNode }): ReactNode {
  const path = server ? `/servers/${server}/changes` : "/changes";
  const query = useInfiniteQuery({
    queryKey: [path],
    meta: { topics: ["changes", "servers"] },
    initialPageParam: null as string | null,
    getNextPageParam: ({ nextCursor }: Page<ChangeView>) => nextCursor,
    queryFn: ({ pageParam: cursor }) =>
      api<Page<ChangeView>>("GET", withQuery(path, { state: server ? null : "pending", limit: PAGE_SIZE, cursor })),
    select: ({ pages }) => pages.flatMap(({ items }) => items),
  });
  const pending = query.data?.filter(({ state }) => state === "pending") ?? [];
  return (
    <Loaded query={query} empty={empty}>
      {(changes) => (
        <>
          {changes.map((change) => (
            <ChangeCard key={change.id} change={change} withServer={!server} />
          ))}
          {query.hasNextPage && (
            <Button variant="quiet" busy={query.isFetchingNextPage} onClick={() => void query.fetchNextPage()}>
              Show more
            </Button>
          )}
          {pending.length > 1 && <ApproveAll pending={pending} />}
        </>
      )}
    </Loaded>
  );
}
