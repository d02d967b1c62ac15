import { FlaskConical, Play, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import { toast } from "sonner";
import type { CheckRun, CheckView } from "@/lib/contracts/check";
import { ConfirmButton } from "../confirm-button";
import { api, withQuery } from "../data/api";
import { useAction } from "../data/use-action";
import { closePanel } from "../data/use-url-state";
import { formatMs } from "../format";
import { Button, ButtonLink } from "../ui/button";
import { CodeBlock } from "../ui/copy";
import { Dialog } from "../ui/dialog";
import { JsonView } from "../ui/json-view";
import { Notice } from "../ui/notice";
import { Facts, Section, Toolbar } from "../ui/page";
import { TimeAgo } from "../ui/time-ago";
import { UnlessReadOnly } from "../unless-read-only";
import { CheckForm } from "./check-form";
import { CheckStatus } from "./check-status";
import { describeInterval } from "./check-values";

export function CheckSheet({ check }: { check: CheckView }): ReactNode {
  const { id, name, server, route, tool, lastRun, owner, mayEdit } = check;
  const running = useAction(() => api<CheckRun>("POST", `/checks/${id}/run`));
  // A member is shown the answer only of their own run.
  const detail = running.data?.ranAt === lastRun?.ranAt ? running.data?.detail : lastRun?.detail;
  return (
    <Dialog shape="sheet" title={name} onClose={closePanel}>
      <Facts
        facts={{
          Status: <CheckStatus state={lastRun?.state} />,
          "Last run": lastRun && (
            <>
              <TimeAgo time={lastRun.ranAt} />
              {lastRun.durationMs !== null && `, in ${formatMs(lastRun.durationMs)}`}
            </>
          ),
          Calls: !mayEdit && `${tool} on ${route ? `/mcp/${route}` : server}`,
          Runs: !mayEdit && describeInterval(check.intervalSeconds),
          "Unattended as": owner,
        }}
      />
      {lastRun && !lastRun.passed && (
        <Notice tone={lastRun.state === "failed" ? "bad" : "warn"}>{lastRun.faults.join("\n")}</Notice>
      )}
      {detail && (
        <Section title="The start of the answer">
          <CodeBlock label="answer" text={detail} />
        </Section>
      )}
      <UnlessReadOnly>
        <Toolbar>
          <Button icon={Play} busy={running.isPending} onClick={() => running.mutate()}>
            Run now
          </Button>
          <ButtonLink icon={FlaskConical} href={withQuery("/playground", { server, route, kind: "tools", name: tool })}>
            Open the tool
          </ButtonLink>
          {mayEdit && (
            <ConfirmButton
              icon={Trash2}
              label="Delete check"
              question={`Delete ${name}?`}
              consequence="It is deleted for the whole team."
              verb="Delete"
              act={() => api("DELETE", `/checks/${id}`).then(closePanel)}
            />
          )}
        </Toolbar>
      </UnlessReadOnly>
      {mayEdit ? (
        <div className="border-t pt-5">
          <CheckForm basis={check} onSaved={() => toast("Saved.")} />
        </div>
      ) : (
        check.arguments && (
          <Section title="Arguments and expectations">
            <JsonView label="check" value={{ arguments: check.arguments, expect: check.expect }} />
          </Section>
        )
      )}
    </Dialog>
  );
}
