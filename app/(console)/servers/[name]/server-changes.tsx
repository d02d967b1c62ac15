import { FileDiff } from "lucide-react";
import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { useAction } from "@/components/data/use-action";
import { ChangeList } from "@/components/guards/change-list";
import { Empty } from "@/components/ui/empty";
import { Card } from "@/components/ui/page";
import { Switch } from "@/components/ui/switch";
import type { ServerView } from "@/lib/contracts/server";

const NO_CHANGES = (
  <Card>
    <Empty icon={FileDiff} title="Nothing has changed">
      Each change to this server&apos;s tools, prompts and instructions will show here as a diff.
    </Empty>
  </Card>
);

export function ServerChanges({ server: { name, review, counts } }: { server: ServerView }): ReactNode {
  const switching = useAction((on: boolean) => api("PATCH", `/servers/${name}`, { review: on ? "changes" : "off" }));
  return (
    <>
      <div className="flex items-center gap-2.5">
        <Switch label="Review changes" checked={review === "changes"} onChange={switching.mutate} />
        <p>
          Withhold new and changed definitions until an admin approves them.{" "}
          {counts.pendingChanges > 0 && <span className="text-muted">Switching this off releases those below.</span>}
        </p>
      </div>
      <ChangeList server={name} empty={NO_CHANGES} />
    </>
  );
}
