import { History, Undo2 } from "lucide-react";
import type { ReactNode } from "react";
import { toast } from "sonner";
import { api } from "@/components/data/api";
import { useItems } from "@/components/data/queries";
import { useAction } from "@/components/data/use-action";
import { formatList } from "@/components/format";
import { DiffView } from "@/components/guards/diff-view";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Empty } from "@/components/ui/empty";
import { Loaded } from "@/components/ui/loaded";
import { Card } from "@/components/ui/page";
import { TimeAgo } from "@/components/ui/time-ago";
import { UnlessReadOnly } from "@/components/unless-read-only";
import type { VersionView } from "@/lib/contracts/install";

export function EarlierSettings({ name }: { name: string }): ReactNode {
  const versions = useItems<VersionView>(`/servers/${name}/versions`, ["servers"]);
  const restoring = useAction(async (id: string) => {
    await api("POST", `/servers/${name}/versions/${id}/restore`);
    toast("Restored. What it replaced is at the top of the list.");
  });
  const empty = (
    <Empty icon={History} title="Nothing has changed yet">
      Each edit and upgrade keeps the settings that it replaces.
    </Empty>
  );
  return (
    <Card title="Earlier settings">
      <Loaded query={versions} empty={empty}>
        {(all) => (
          <ul className="divide-y">
            {all.map(({ id, replacedAt, version, differs, diff }) => (
              <li key={id} className="relative">
                <details>
                  <summary className="py-2.5 pr-28 pl-4 -outline-offset-2">
                    <span className="mr-2 font-medium">
                      Until <TimeAgo time={replacedAt} />
                    </span>
                    {version && <Badge>{version}</Badge>}{" "}
                    <span className="text-muted">
                      {differs.length > 0 ? `Differs in ${formatList(differs)}` : "The same as now"}
                    </span>
                  </summary>
                  {diff ? (
                    <DiffView diff={diff} />
                  ) : (
                    <p className="px-4 pb-3 text-muted">Nothing differs that can be shown. Secrets are not.</p>
                  )}
                </details>
                <UnlessReadOnly>
                  <Button
                    small
                    icon={Undo2}
                    className="absolute top-1.5 right-4"
                    disabled={differs.length === 0 || restoring.isPending}
                    onClick={() => restoring.mutate(id)}
                  >
                    Restore
                  </Button>
                </UnlessReadOnly>
              </li>
            ))}
          </ul>
        )}
      </Loaded>
    </Card>
  );
}
