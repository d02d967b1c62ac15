import { ShieldX } from "lucide-react";
import type { ReactNode } from "react";
import { useItems } from "@/components/data/queries";
import { Badge } from "@/components/ui/badge";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Table, type Column } from "@/components/table/table";
import { numberColumn, timeColumn } from "@/components/table/row-cells";
import type { RefusalView } from "@/lib/contracts/oauth";

const COLUMNS: Array<Column<RefusalView>> = [
  timeColumn("When", "w-24", ({ time }) => time),
  {
    title: "Cause",
    sortBy: ({ cause }) => cause,
    cell: ({ cause, error, place, client, user }) => (
      <div className="py-1 wrap-anywhere whitespace-normal">
        {cause}
        <p className="mt-0.5 flex flex-wrap items-center gap-x-2 text-xs text-muted">
          <Badge>{error}</Badge>
          <code>{place}</code>
          {[client, user].filter(Boolean).join(" · ")}
        </p>
      </div>
    ),
  },
  numberColumn("Times", "w-20", ({ count }) => count),
];

export function RefusalsTable(): ReactNode {
  const empty = (
    <Empty icon={ShieldX} title="Nothing was refused">
      When a key, a token or a sign-in is refused, the cause shows here until the next restart.
    </Empty>
  );
  return (
    <Loaded query={useItems<RefusalView>("/refusals", ["refusals"])} empty={empty}>
      {(all) => <Table label="Refusals" rows={all} columns={COLUMNS} keyOf={({ id }) => id} />}
    </Loaded>
  );
}
