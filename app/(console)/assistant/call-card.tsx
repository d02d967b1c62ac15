import { clsx } from "clsx";
import { ChevronRight, FlaskConical } from "lucide-react";
import dynamic from "next/dynamic";
import { useRouter } from "next/navigation";
import { useState, type ReactNode } from "react";
import { flushSync } from "react-dom";
import { api, withQuery } from "@/components/data/api";
import { useAction } from "@/components/data/use-action";
import { RevealedJson } from "@/components/guards/revealed-text";
import { keepCall } from "@/components/playground/kept-calls";
import { QuestionCard } from "@/components/playground/question-card";
import { RunResult, RunStatus } from "@/components/playground/run-result";
import { Status } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { JsonView } from "@/components/ui/json-view";
import { Section } from "@/components/ui/page";
import { revealInvisible } from "@/lib/contracts/invisible";
import { stringifyJson } from "@/lib/protocol/json";
import type { CallPart } from "./turns";

const AppView = dynamic(() => import("@/components/apps/app-view"), { ssr: false });

const WHY_IT_WAITS = {
  unmarked: "This tool is not marked read-only, so it may change something.",
  destructive: "This tool is marked destructive.",
};

function Decision({ call: { id, waitsAs } }: { call: CallPart }): ReactNode {
  const decide = useAction((approved: boolean) => api("POST", `/assistant/decisions/${id}`, { approved }));
  return (
    <div className="flex flex-wrap items-center gap-2">
      <p className="mr-auto text-muted max-sm:w-full">{waitsAs && WHY_IT_WAITS[waitsAs]}</p>
      <Button disabled={decide.isPending} onClick={() => decide.mutate(false)}>
        Decline
      </Button>
      <Button variant="primary" disabled={decide.isPending} onClick={() => decide.mutate(true)}>
        Run
      </Button>
    </div>
  );
}

export function CallCard({ call, route, isBusy }: { call: CallPart; route: string; isBusy: boolean }): ReactNode {
  const { name, state, run, server, appUri, arguments: values } = call;
  const router = useRouter();
  const [wasOpened, setOpened] = useState(false);
  const needsUser = state === "waiting" || run.openQuestions.length > 0;
  const isOpen = needsUser || wasOpened;
  const openInPlayground = (): void => {
    const kept = keepCall("history", { target: { route }, kind: "tools", name, values }, Infinity);
    const url = withQuery("/playground", { route, name, kept });
    // Leaving this page would stop the run.
    if (isBusy) window.open(url);
    else router.push(url);
  };
  return (
    <div
      role="group"
      aria-label={`Call to ${name}`}
      className={clsx("min-w-0 rounded-lg border bg-surface", needsUser && "border-accent-solid")}
    >
      <button
        type="button"
        aria-expanded={isOpen}
        onClick={({ currentTarget }) => {
          flushSync(() => setOpened(!isOpen));
          // The conversation grows upward, which could push this card's top out of sight.
          currentTarget.scrollIntoView({ block: "nearest" });
        }}
        className="flex w-full flex-wrap items-center gap-x-2 rounded-lg px-3 py-2 text-left hover:bg-hover"
      >
        <ChevronRight aria-hidden className={clsx("size-3.5 shrink-0 text-muted", isOpen && "rotate-90")} />
        <code className="min-w-0 text-xs font-medium wrap-anywhere">{name}</code>
        <code className="w-0 flex-1 truncate text-xs text-muted">{!isOpen && stringifyJson(values).slice(0, 200)}</code>
        {state === "made" && <RunStatus run={run} />}
        {state === "waiting" && <Status tone="warn">Waiting for you</Status>}
        {state === "declined" && <Status tone="neutral">Not run</Status>}
      </button>
      {isOpen && (
        <div className="grid grid-cols-1 gap-3 border-t p-3">
          <Section title="Arguments">
            {state === "waiting" ? (
              <RevealedJson text={revealInvisible(stringifyJson(values, 2))} />
            ) : (
              <JsonView label="arguments" value={values} />
            )}
          </Section>
          {run.openQuestions.map((question) => (
            <QuestionCard key={question.id} question={question} />
          ))}
          {state === "made" && (
            <Section title="Result">
              <RunResult run={run} />
            </Section>
          )}
          {state === "waiting" && <Decision call={call} />}
          {state !== "waiting" && server && (
            <Button small icon={FlaskConical} className="justify-self-start" onClick={openInPlayground}>
              Open in playground
            </Button>
          )}
        </div>
      )}
      {appUri && run.outcome?.result && !run.outcome.result.isError && (
        <div className="grid grid-cols-1 gap-3 border-t p-3">
          <AppView target={{ route, openedIn: "assistant" }} uri={appUri} run={run}>
            {!isOpen && <RunResult run={run} />}
          </AppView>
        </div>
      )}
    </div>
  );
}
