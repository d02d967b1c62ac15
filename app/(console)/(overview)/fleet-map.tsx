import clsx from "clsx";
import Link from "next/link";
import { Fragment, type ReactNode } from "react";
import { formatCount, formatList } from "@/components/format";
import { Dot } from "@/components/ui/badge";
import { layOut, type Fleet, type MapColumn, type MapEdge } from "./map-layout";

const ROW_PX = 34;
const HEADING_PX = 24;

function Column({ column: { title, nodes }, rows }: { column: MapColumn; rows: number }): ReactNode {
  return (
    <div className="min-w-0">
      <h3 style={{ height: HEADING_PX }} className="flex justify-between text-xs font-medium text-muted">
        {title}
        <span aria-hidden className="pr-2.5 font-normal">
          Calls
        </span>
      </h3>
      <ul style={{ "--rows": `${rows * ROW_PX}px` } as object} className="flex flex-col justify-center sm:h-(--rows)">
        {nodes.map((node) => (
          <li key={node.name} style={{ height: ROW_PX }} className="py-0.75">
            <Link
              href={node.href}
              prefetch={false}
              title={node.members ? formatList(node.members, 20) : node.state}
              className={clsx(
                "flex h-full items-center gap-2 rounded-md border bg-surface px-2.5 hover:border-line-strong",
                node.members ? "border-dashed border-line-strong" : "shadow-xs",
              )}
            >
              <Dot tone={node.tone} />
              <span className={clsx("truncate text-xs", !node.members && "font-mono")}>{node.name}</span>
              <span
                className={
                  node.isFailing
                    ? clsx("shrink-9 truncate text-xs", node.tone === "bad" ? "text-bad" : "text-warn")
                    : "sr-only"
                }
              >
                {node.state}
              </span>
              <span className="sr-only">Calls:</span>
              <span className="ml-auto text-xs text-muted tabular-nums">{formatCount(node.calls)}</span>
            </Link>
          </li>
        ))}
        {nodes.length === 0 && (
          <li className="rounded-md border border-dashed py-1.5 text-center text-xs text-muted">None yet</li>
        )}
      </ul>
    </div>
  );
}

function Wires({
  edges,
  left,
  right,
  rows,
}: {
  edges: MapEdge[];
  left: MapColumn;
  right: MapColumn;
  rows: number;
}): ReactNode {
  const busiest = Math.max(1, ...edges.map(({ calls }) => calls));
  // A route with one failing server still carries its other calls.
  const isBroken = (row: number): boolean => right.title === "Servers" && right.nodes[row]?.tone === "bad";
  const heightOf = ({ nodes }: MapColumn, row: number): number => ((rows - nodes.length) / 2 + row + 0.5) * ROW_PX;
  return (
    <svg
      aria-hidden
      viewBox={`0 0 100 ${rows * ROW_PX}`}
      preserveAspectRatio="none"
      style={{ height: rows * ROW_PX, marginTop: HEADING_PX }}
      className="w-full fill-none max-sm:hidden"
    >
      {edges.map(({ from, to, calls }) => {
        const [start, end] = [heightOf(left, from), heightOf(right, to)];
        const path = { d: `M0 ${start} C50 ${start} 50 ${end} 100 ${end}`, vectorEffect: "non-scaling-stroke" };
        if (calls === 0)
          return (
            <path
              key={`${from} ${to}`}
              {...path}
              className={isBroken(to) ? "stroke-bad/60" : "stroke-line-strong"}
              strokeDasharray="3 3"
            />
          );
        return (
          <path
            key={`${from} ${to}`}
            {...path}
            strokeWidth={1 + 4 * Math.sqrt(calls / busiest)}
            className={isBroken(to) ? "stroke-bad/45" : "stroke-accent/45"}
          />
        );
      })}
    </svg>
  );
}

/** Clients, routes and servers, joined by lines as thick as their traffic. */
export function FleetMap(fleet: Fleet): ReactNode {
  const { columns, edges } = layOut(fleet);
  const rows = Math.max(1, ...columns.map(({ nodes }) => nodes.length));
  return (
    <div className="grid grid-cols-1 gap-y-3 p-4 sm:grid-cols-[minmax(0,4fr)_minmax(0,2fr)_minmax(0,4fr)_minmax(0,2fr)_minmax(0,4fr)]">
      {columns.map((column, at) => (
        <Fragment key={column.title}>
          {at > 0 && <Wires edges={edges[at - 1]!} left={columns[at - 1]!} right={column} rows={rows} />}
          <Column column={column} rows={rows} />
        </Fragment>
      ))}
    </div>
  );
}
