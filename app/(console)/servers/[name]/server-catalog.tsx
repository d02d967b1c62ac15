import { Wrench } from "lucide-react";
import type { ReactNode } from "react";
import { EntriesTable } from "@/components/tools/entries-table";
import { useEntries } from "@/components/tools/use-entries";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card } from "@/components/ui/page";
import type { ServerView } from "@/lib/contracts/server";

export function ServerCatalog({ server }: { server: ServerView }): ReactNode {
  const [entries, paging] = useEntries({ server: server.name });
  const reason =
    server.status !== "ready"
      ? "The catalog is read as soon as the server is ready."
      : server.operations?.length === 0
        ? "No operation is chosen. Choose some under Settings."
        : "It lists no tools, prompts or resources. Its log may say why.";
  return (
    <Card>
      <Loaded query={entries}>
        {({ items }) =>
          items.length > 0 ? (
            <EntriesTable entries={items} paging={paging} />
          ) : (
            <Empty icon={Wrench} title="Nothing on offer">
              {reason}
            </Empty>
          )
        }
      </Loaded>
    </Card>
  );
}
