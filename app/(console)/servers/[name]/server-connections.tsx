import type { UseQueryResult } from "@tanstack/react-query";
import { Unplug } from "lucide-react";
import type { ReactNode } from "react";
import { useItems } from "@/components/data/queries";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card } from "@/components/ui/page";
import { Table, type Column } from "@/components/table/table";
import { formatBytes } from "@/components/format";
import { numberColumn, textColumn, timeColumn } from "@/components/table/row-cells";
import type { ConnectionView } from "@/lib/contracts/server";

const COLUMNS: Array<Column<ConnectionView>> = [
  textColumn("Belongs to", "", ({ owner }) => owner),
  numberColumn("Process", "w-22 max-lg:hidden", ({ pid }) => pid, String),
  numberColumn("Memory", "w-22", ({ memoryBytes }) => memoryBytes, formatBytes),
  {
    ...numberColumn<ConnectionView>("CPU", "w-18", ({ cpuPercent }) => cpuPercent),
    cell: ({ cpuPercent }) => (cpuPercent === null ? "–" : `${cpuPercent}%`),
  },
  numberColumn("Running calls", "w-30 max-sm:hidden", ({ runningCalls }) => runningCalls),
  timeColumn("Opened", "w-26 text-right max-lg:hidden", ({ openedAt }) => openedAt),
  timeColumn("Last used", "w-26 text-right max-sm:hidden", ({ lastUsedAt }) => lastUsedAt),
];
const NODE = textColumn<ConnectionView>("Node", "w-44 text-muted max-lg:hidden", ({ node }) => node);

/** Memory and CPU change with no event. */
const MEASURE_MS = 5000;

function useConnections(name: string): UseQueryResult<ConnectionView[]> {
  return useItems(`/servers/${name}/connections`, ["servers", "calls"], { refetchInterval: MEASURE_MS });
}

/** Such as "2, with 140 MB and 3% of a core". */
export function ProcessUse({ name }: { name: string }): ReactNode {
  const running = useConnections(name).data?.filter(({ memoryBytes }) => memoryBytes !== null);
  if (!running?.length) return running ? "None is running" : "…";
  const sum = (field: "memoryBytes" | "cpuPercent"): number => running.reduce((all, one) => all + (one[field] ?? 0), 0);
  return `${running.length}, with ${formatBytes(sum("memoryBytes"))} and ${Math.round(sum("cpuPercent"))}% of a core`;
}

export function ServerConnections({ name }: { name: string }): ReactNode {
  const connections = useConnections(name);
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
