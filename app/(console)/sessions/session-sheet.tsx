import { Unplug } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { CallStatus } from "@/components/calls/call-status";
import { ConfirmButton } from "@/components/confirm-button";
import { api, withQuery } from "@/components/data/api";
import { useApi } from "@/components/data/queries";
import { formatClock, formatMs } from "@/components/format";
import { Dialog } from "@/components/ui/dialog";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { Facts, Section, Toolbar } from "@/components/ui/page";
import { TimeAgo } from "@/components/ui/time-ago";
import { UnlessReadOnly } from "@/components/unless-read-only";
import type { CallSummary, SessionView } from "@/lib/contracts/activity";
import type { Page } from "@/lib/contracts/fields";

const TRANSPORT_TITLES = { "streamable-http": "Streamable HTTP", sse: "HTTP+SSE" };

const ROW = "grid grid-cols-[4rem_5.5rem_minmax(0,1fr)_auto] items-center gap-2 px-3 py-2";

function CallRow({ id, call }: { id: string; call: CallSummary }): ReactNode {
  return (
    <Link
      href={withQuery("/calls", { session: id, open: call.id })}
      prefetch={false}
      className={`${ROW} hover:bg-sunken`}
    >
      <span className="text-muted tabular-nums">{formatClock(call.startedAt)}</span>
      <CallStatus call={call} />
      <code className="truncate text-xs">{call.name ?? call.method}</code>
      <span className="text-muted tabular-nums">{formatMs(call.durationMs)}</span>
    </Link>
  );
}

function EventRow({ time, text }: SessionView["events"][number]): ReactNode {
  return (
    <div className={ROW}>
      <span className="self-start text-muted tabular-nums">{formatClock(time)}</span>
      <span className="col-span-3">{text}</span>
    </div>
  );
}

function Timeline({ id, session }: { id: string; session: SessionView | undefined }): ReactNode {
  const calls = useApi<Page<CallSummary>>(withQuery("/calls", { session: id, limit: 50 }), ["calls"]);
  const { startedAt, events = [] } = session ?? {};
  const rowsOf = (items: CallSummary[]): ReactNode[] =>
    [
      ...items.map((call) => ({ key: call.id, time: call.startedAt, row: <CallRow id={id} call={call} /> })),
      ...events.map((event, at) => ({ key: `event ${at}`, time: event.time, row: <EventRow {...event} /> })),
    ]
      .sort((a, b) => b.time.localeCompare(a.time))
      .map(({ key, row }) => <li key={key}>{row}</li>);
  return (
    <Loaded query={calls}>
      {({ items, nextCursor }) => (
        <ol aria-label="Timeline" className="divide-y rounded-md border empty:hidden">
          {rowsOf(items)}
          {nextCursor && (
            <li className="px-3 py-2">
              <Link href={withQuery("/calls", { session: id })} className="link">
                Earlier calls
              </Link>
            </li>
          )}
          {!nextCursor && startedAt && (
            <li className={`${ROW} text-muted`}>
              <span className="tabular-nums">{formatClock(startedAt)}</span>Connected
            </li>
          )}
        </ol>
      )}
    </Loaded>
  );
}

export function SessionSheet({
  id,
  session,
  onClose,
}: {
  id: string;
  session: SessionView | undefined;
  onClose: () => void;
}): ReactNode {
  return (
    <Dialog
      shape="sheet"
      title={session ? `${session.client.name} ${session.client.version}` : "Session"}
      onClose={onClose}
    >
      {session ? (
        <>
          <Facts
            facts={{
              Route: (
                <Link href={`/routes/${session.route}`} className="link">
                  {session.route}
                </Link>
              ),
              Person: session.user,
              Caller: session.caller.name !== session.user && session.caller.name,
              Speaks: `${session.revision} over ${TRANSPORT_TITLES[session.transport]}`,
              "Last active": <TimeAgo time={session.lastSeenAt} />,
            }}
          />
          <UnlessReadOnly>
            <Toolbar>
              <ConfirmButton
                icon={Unplug}
                question="End this session?"
                consequence="Its running calls are cancelled. The client may connect again; to keep it out, revoke its key."
                verb="End"
                act={() => api("DELETE", `/sessions/${id}`).then(onClose)}
              >
                End session
              </ConfirmButton>
            </Toolbar>
          </UnlessReadOnly>
        </>
      ) : (
        <Notice>This session has ended.</Notice>
      )}
      <Section title="Timeline, newest first">
        <Timeline id={id} session={session} />
      </Section>
    </Dialog>
  );
}
