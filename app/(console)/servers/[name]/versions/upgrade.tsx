import { RefreshCw } from "lucide-react";
import { useEffect, type ReactNode } from "react";
import { toast } from "sonner";
import { ConfirmButton } from "@/components/confirm-button";
import { api } from "@/components/data/api";
import { useAction } from "@/components/data/use-action";
import { plural } from "@/components/format";
import { dropDraftsUnder, useDraftKey } from "@/components/forms/drafts";
import { JobProgress } from "@/components/install/job-progress";
import { isOver, useJob } from "@/components/install/use-job";
import { Button } from "@/components/ui/button";
import { Actions } from "@/components/ui/dialog";
import { Loading } from "@/components/ui/loaded";
import { Card } from "@/components/ui/page";
import type { UpgradeView } from "@/lib/contracts/install";
import type { ServerView } from "@/lib/contracts/server";
import { UpgradeFindings } from "./upgrade-findings";
import { UpgradeForm } from "./upgrade-form";

const FETCH = { installing: "Fetch the package" };
const TRY = { starting: "Start it beside the running version", checking: "Compare the two, and run the checks" };
const SWITCH = { switching: "Switch. Calls under way finish on the old version." };

function Decision({ job, follow }: { job: UpgradeView; follow: (job: UpgradeView | undefined) => void }): ReactNode {
  const switchOver = (force: boolean): Promise<void> =>
    api<UpgradeView>("POST", `/upgrades/${job.id}/switch`, { force }).then(follow);
  const switching = useAction(() => switchOver(false));
  const givingUp = useAction(() => api("DELETE", `/upgrades/${job.id}`).then(() => follow(undefined)));
  const failures = job.checks.filter(({ state }) => state === "failed").length;
  return (
    <Actions>
      <Button busy={givingUp.isPending} onClick={() => givingUp.mutate()}>
        Stay on {job.from}
      </Button>
      {job.state === "ready" &&
        (failures > 0 ? (
          <ConfirmButton
            variant="danger"
            question={`Switch to ${job.version} anyway?`}
            consequence={`${plural(failures, "check")} failed on it. You can restore ${job.from} afterwards.`}
            verb="Switch"
            act={() => switchOver(true)}
          >
            Switch anyway
          </ConfirmButton>
        ) : (
          <Button variant="primary" busy={switching.isPending} onClick={() => switching.mutate()}>
            Switch to {job.version}
          </Button>
        ))}
    </Actions>
  );
}

export function Upgrade({ server }: { server: ServerView }): ReactNode {
  const subject = `${server.name} ${server.createdAt}`;
  const { job, isLoading, follow } = useJob<UpgradeView>("upgrades", subject);
  const looking = useAction(() => api("POST", "/discover/refresh"));
  const draftName = `upgrade of ${subject}`;
  const draftKey = useDraftKey(draftName);
  useEffect(() => {
    if (job?.state !== "done") return;
    toast(`${job.server} now runs ${job.version}.`, { id: job.id });
    dropDraftsUnder(draftKey);
    follow(undefined);
  });
  if (isLoading || job?.state === "done") return <Loading />;
  if (!job || isOver(job)) {
    const look = (
      <Button small icon={RefreshCw} busy={looking.isPending} onClick={() => looking.mutate()}>
        Look for versions
      </Button>
    );
    return (
      <Card title="Upgrade" actions={look} padded>
        <UpgradeForm key={server.updatedAt} {...{ server, draftName }} failed={job} onStarted={follow} />
      </Card>
    );
  }
  const steps = job.state === "switching" ? SWITCH : server.url ? TRY : { ...FETCH, ...TRY };
  return (
    <Card title={`From ${job.from} to ${job.version}`} padded>
      {job.state === "ready" ? (
        <UpgradeFindings job={job} />
      ) : (
        <JobProgress steps={steps} state={job.state} log={job.state === "switching" ? [] : job.log} />
      )}
      {job.state !== "switching" && <Decision job={job} follow={follow} />}
    </Card>
  );
}
