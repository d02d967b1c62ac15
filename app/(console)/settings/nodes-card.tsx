import type { ReactNode } from "react";
import { useItems } from "@/components/data/queries";
import { formatCount } from "@/components/format";
import { Status } from "@/components/ui/badge";
import { Card } from "@/components/ui/page";
import { Table, type Column } from "@/components/ui/table";
import type { NodeView } from "@/lib/contracts/status";

const COUNT = "w-22 text-right tabular-nums";
const COLUMNS: Array<Column<NodeView>> = [
  { title: "Node", className: "font-mono text-xs", cell: ({ name }) => name },
  { title: "Version", className: "w-24 text-muted max-sm:hidden", cell: ({ version }) => version },
  {
    title: "Redis",
    className: "w-32",
    cell: ({ reachesRedis }) => (
      <Status tone={reachesRedis ? "good" : "warn"}>{reachesRedis ? "Connected" : "Away"}</Status>
    ),
  },
  { title: "Callers", className: `${COUNT} max-sm:hidden`, cell: ({ callers }) => formatCount(callers) },
  { title: "Sessions", className: COUNT, cell: ({ sessions }) => formatCount(sessions) },
];

/** Shown only in a cluster. */
export function NodesCard(): ReactNode {
  const { data: nodes = [] } = useItems<NodeView>("/nodes", ["status", "sessions"]);
  if (nodes.length === 0) return null;
  return (
    <Card title="Nodes">
      <Table label="Nodes" rows={nodes} columns={COLUMNS} keyOf={({ name }) => name} />
    </Card>
  );
}
