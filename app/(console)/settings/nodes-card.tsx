import type { ReactNode } from "react";
import { useItems } from "@/components/data/queries";
import { numberColumn, textColumn } from "@/components/table/row-cells";
import { Status } from "@/components/ui/badge";
import { Card } from "@/components/ui/page";
import { Table, type Column } from "@/components/table/table";
import type { NodeView } from "@/lib/contracts/status";

const COLUMNS: Array<Column<NodeView>> = [
  textColumn("Node", "font-mono text-xs", ({ name }) => name),
  textColumn("Version", "w-24 text-muted max-sm:hidden", ({ version }) => version),
  {
    title: "Redis",
    className: "w-32",
    cell: ({ reachesRedis }) => (
      <Status tone={reachesRedis ? "good" : "warn"}>{reachesRedis ? "Connected" : "Away"}</Status>
    ),
  },
  numberColumn("Callers", "w-22 max-sm:hidden", ({ callers }) => callers),
  numberColumn("Sessions", "w-22", ({ sessions }) => sessions),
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
