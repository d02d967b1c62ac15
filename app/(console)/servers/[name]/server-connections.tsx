import { Unplug } from "lucide-react";
import type { ReactNode } from "react";
import { useItems } from "@/components/data/queries";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card } from "@/components/ui/page";
import { Table, type Column } from "@/components/ui/table";
import { TimeAgo } from "@/components/ui/time-ago";
import type { ConnectionView } from "@/lib/contracts/server";

const COLUMNS: Array<Column<ConnectionView>> = [
  { title: "Belongs to", cell: ({ owner }) => owner },
  { title: "Process", className: "w-24 max-sm:hidden", cell: ({ pid }) => pid ?? "–" },
  { title: "Running calls", className: "w-28", cell: ({ runningCalls }) => runningCalls },
  { title: "Opened", className: "w-28 max-sm:hidden", cell: ({ openedAt }) => <TimeAgo time={openedAt} /> },
  { title: "Last used", className: "w-24", cell: ({ lastUsedAt }) => <TimeAgo time={lastUsedAt} /> },
];

const NODE: Column<ConnectionView> = {
  title: "Node",
  className: "w-44 text-muted max-lg:hidden",
  cell: ({ node }) => node,
};

export function ServerConnections({ name }: { name: string }): ReactNode {
  const connections = useItems<ConnectionView>(`/servers/${name}/connections`, ["servers", "calls"]);
  return (
    <Card>
      <Loaded
        query={connections}
        empty={
          <Empty icon={Unplug} title="No open connections">
            One opens with a caller&apos;s first call, and closes when it is idle.
          </Empty>
        }
      >
        {(all) => (
          <Table
            label="Connections"
            rows={all}
            columns={all[0]?.node ? [...COLUMNS, NODE] : COLUMNS}
            keyOf={({ owner, pid, openedAt }) => `${owner} ${pid} ${openedAt}`}
          />
        )}
      </Loaded>
    </Card>
  );
}
