import { ScrollText } from "lucide-react";
import type { ReactNode } from "react";
import { useItems } from "@/components/data/queries";
import { LogLines } from "@/components/servers/log-lines";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card } from "@/components/ui/page";
import type { ServerLogLine } from "@/lib/contracts/server";

export function ServerLog({ name }: { name: string }): ReactNode {
  const lines = useItems<ServerLogLine>(`/servers/${name}/log`, ["logs"]);
  return (
    <Card>
      <Loaded
        query={lines}
        empty={
          <Empty icon={ScrollText} title="No output yet">
            What the server prints shows here as it happens.
          </Empty>
        }
      >
        {(all) => <LogLines lines={all} className="max-h-[62dvh]" />}
      </Loaded>
    </Card>
  );
}
