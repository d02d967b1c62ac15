import type { ReactNode } from "react";
import { SERVER_STATUS, ServerStatus } from "@/components/servers/server-status";
import { textColumn, timeColumn } from "@/components/table/row-cells";
import { Table, type Column } from "@/components/table/table";
import { useNow } from "@/components/ui/time-ago";
import { startOfRange } from "@/lib/contracts/ranges";
import type { StatusChange } from "@/lib/contracts/server";
import type { TrafficRange } from "@/lib/contracts/traffic";

const LOOKS = { ready: "bg-good", failed: "bg-bad", "needs-auth": "bg-warn", disabled: "bg-line-strong" };

const COLUMNS: Array<Column<StatusChange>> = [
  timeColumn("Since", "w-26", ({ time }) => time),
  {
    title: "Status",
    className: "w-40",
    sortBy: ({ status }) => status,
    cell: ({ status }) => <ServerStatus status={status} />,
  },
  textColumn("Cause", "text-muted max-sm:hidden", ({ cause }) => cause),
];

/** `changes` are newest first. */
export function StatusHistory({ changes, range }: { changes: StatusChange[]; range: TrafficRange }): ReactNode {
  const now = useNow();
  const from = startOfRange(range, now) * 1000;
  const spans = changes
    .map((change, at) => {
      const start = Math.max(from, Date.parse(change.time));
      return {
        ...change,
        start,
        ms: (at === 0 ? Math.max(now, start + 1) : Date.parse(changes[at - 1]!.time)) - start,
      };
    })
    .filter(({ ms }) => ms > 0);
  const total = (some: typeof spans): number => some.reduce((sum, { ms }) => sum + ms, 0);
  const [readyMs, enabledMs] = [
    total(spans.filter(({ status }) => status === "ready")),
    total(spans.filter(({ status }) => status !== "disabled")),
  ];
  const percentOf = (ms: number): string => `${(100 * ms) / (now - from)}%`;
  return (
    <>
      <div className="grid gap-2 border-b p-4">
        <div aria-hidden className="relative h-5 overflow-clip rounded bg-hover">
          {spans.toReversed().map(({ time, status, start, ms }, at) => (
            <span
              key={at}
              title={`${SERVER_STATUS[status].title} from ${new Date(time).toLocaleString()}`}
              style={{ right: percentOf(now - start - ms), width: percentOf(ms) }}
              className={`absolute inset-y-0 min-w-0.5 ${LOOKS[status]} ${status === "ready" ? "" : "z-1"}`}
            />
          ))}
        </div>
        <p className="text-muted">
          {enabledMs > 0
            ? `Ready ${Math.floor((1000 * readyMs) / enabledMs) / 10}% of the time that it was enabled in this period.`
            : "It was not enabled in this period."}
        </p>
      </div>
      <Table
        label="Changes of status"
        rows={changes}
        columns={COLUMNS}
        keyOf={({ time, status }) => `${time} ${status}`}
      />
    </>
  );
}
