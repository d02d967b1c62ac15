import clsx from "clsx";
import { ScrollText } from "lucide-react";
import type { ReactNode } from "react";
import { useItems } from "@/components/data/queries";
import { formatClock } from "@/components/format";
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
        {(all) => (
          // A reversed column stays scrolled to its end as lines arrive, until the reader scrolls up.
          <div
            role="log"
            aria-label="Server log"
            tabIndex={0}
            className="flex max-h-[62dvh] flex-col-reverse overflow-y-auto bg-sunken p-3 -outline-offset-2"
          >
            <div className="grid grid-cols-[auto_auto_minmax(0,1fr)] gap-x-3 font-mono text-xs leading-5">
              {all.map(({ id, time, source, node, text }) => (
                <div key={id} className="contents">
                  <span className="text-muted">{formatClock(time)}</span>
                  <span className={clsx(source === "fleet" ? "text-accent" : "text-muted")}>
                    {source}
                    {node && ` on ${node}`}
                  </span>
                  <span className="wrap-anywhere whitespace-pre-wrap">{text}</span>
                </div>
              ))}
            </div>
          </div>
        )}
      </Loaded>
    </Card>
  );
}
