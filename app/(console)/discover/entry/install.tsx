import type { ReactNode } from "react";
import { api } from "@/components/data/api";
import { useAction } from "@/components/data/use-action";
import { JobProgress } from "@/components/install/job-progress";
import { useJob } from "@/components/install/use-job";
import { Button } from "@/components/ui/button";
import { Actions } from "@/components/ui/dialog";
import { Loading } from "@/components/ui/loaded";
import { Card } from "@/components/ui/page";
import type { EntryDetail, EntryWay } from "@/lib/contracts/discover";
import type { InstallView } from "@/lib/contracts/install";
import { InstallForm } from "./install-form";
import { Installed } from "./installed";

interface Props {
  entry: EntryDetail;
  way: EntryWay;
  /** The controls that choose the way and the version. */
  choices: ReactNode;
}

const FETCH = { installing: "Fetch the package" };
const START = { starting: "Start it, and list its tools", saving: "Add it to the fleet" };

/** The form, then the progress, then the tools. A failure leads back to the form as it was filled in. */
export function Install({ entry, way, choices }: Props): ReactNode {
  const subject = `${entry.registry} ${entry.name}`;
  const { job, isLoading, follow } = useJob<InstallView>("installs", subject);
  const cancelling = useAction(() => api("DELETE", `/installs/${job!.id}`).then(() => follow(undefined)));
  const draftName = `install ${subject} ${way.id}`;
  if (isLoading) return <Loading />;
  if (job?.state === "done")
    return <Installed job={job} draftName={`install ${subject} `} onLeave={() => follow(undefined)} />;
  if (!job || job.state === "failed")
    return <InstallForm key={draftName} {...{ entry, way, choices, draftName }} failed={job} onStarted={follow} />;
  return (
    <Card title={`Installing ${job.server} ${job.version}`} padded>
      <JobProgress steps={way.kind === "remote" ? START : { ...FETCH, ...START }} state={job.state} log={job.log} />
      <Actions>
        <p className="mr-auto self-center text-muted">It goes on if you leave this page.</p>
        <Button disabled={job.state === "saving"} busy={cancelling.isPending} onClick={() => cancelling.mutate()}>
          Cancel
        </Button>
      </Actions>
    </Card>
  );
}
