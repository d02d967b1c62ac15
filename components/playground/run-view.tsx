"use client";

import { Play } from "lucide-react";
import dynamic from "next/dynamic";
import { useState, type ReactNode } from "react";
import { appUriOf } from "@/lib/protocol/apps";
import { objectOf } from "@/lib/protocol/json";
import { SaveAsCheck } from "../checks/save-as-check";
import { formatClock } from "../format";
import { ChoiceBar } from "../ui/choice-bar";
import { Empty } from "../ui/empty";
import { Select } from "../ui/field";
import { JsonView } from "../ui/json-view";
import { Section } from "../ui/page";
import { QuestionCard } from "./question-card";
import type { Run } from "./run";
import { RunResult, RunStatus } from "./run-result";
import { useRuns, type KeptRun } from "./runs";
import type { Subject, Target } from "./subject";

const AppView = dynamic(() => import("../apps/app-view"), { ssr: false });
const CompareRuns = dynamic(() => import("./compare-runs"), { ssr: false });

function RawMessages({ run: { request, events, outcome } }: { run: Run }): ReactNode {
  return (
    <>
      <Section title="Request">
        <JsonView label="request" value={{ method: request.method, params: request.params }} />
      </Section>
      {events.length > 0 && (
        <Section title="From the server meanwhile">
          <JsonView label="messages" value={events.map(({ method, params }) => ({ method, params }))} />
        </Section>
      )}
      {outcome && (
        <Section title="Response">
          <JsonView label="response" value={{ result: outcome.result, error: outcome.error }} />
        </Section>
      )}
    </>
  );
}

function Comparison({ run, others }: { run: KeptRun; others: KeptRun[] }): ReactNode {
  const [chosen, setChosen] = useState<number>();
  const other = others.find(({ id }) => id === chosen) ?? others.find(({ key }) => key === run.key) ?? others[0]!;
  return (
    <>
      <Select aria-label="Compare with" value={other.id} onChange={({ target }) => setChosen(Number(target.value))}>
        {others.map(({ id, name, request, startedAt }) => (
          <option key={id} value={id}>
            {formatClock(startedAt)} · {name} on {request.route ?? request.server}
          </option>
        ))}
      </Select>
      <CompareRuns runs={[other, run]} />
    </>
  );
}

export function RunView({
  target,
  subject,
  run,
}: {
  target: Target;
  subject: Subject;
  run: KeptRun | undefined;
}): ReactNode {
  const [wanted, setWanted] = useState<"app" | "rendered" | "raw" | "compare">("app");
  const others = useRuns().filter(({ id, outcome }) => outcome && id !== run?.id);
  if (!run)
    return (
      <Empty icon={Play} title="Nothing has run yet">
        Progress, questions and the result will show here.
      </Empty>
    );
  const appUri = run.outcome?.result && !run.outcome.result.isError ? appUriOf(subject.definition) : undefined;
  const views = {
    ...(appUri && { app: "App" }),
    rendered: "Result",
    raw: "Messages",
    ...(run.outcome && others.length > 0 && { compare: "Compare" }),
  };
  const view = wanted in views ? wanted : "rendered";
  return (
    <div className="grid grid-cols-1 gap-4">
      <div className="flex flex-wrap items-center justify-between gap-2">
        <p role="status" className="font-medium">
          <RunStatus run={run} />
        </p>
        {run.outcome && subject.kind === "tools" && (
          <SaveAsCheck
            small
            variant="quiet"
            className="ml-auto"
            call={{
              server: target.server ?? null,
              route: target.route ?? null,
              tool: subject.name,
              arguments: objectOf(run.request.params.arguments),
            }}
            result={run.outcome.result}
          />
        )}
        <ChoiceBar label="View" options={views} value={view} onChange={setWanted} />
      </div>
      {run.openQuestions.map((question) => (
        <QuestionCard key={question.id} question={question} />
      ))}
      {appUri && (
        // Kept mounted, so that the app keeps its state during a look at the messages.
        <div hidden={view !== "app"} className="grid grid-cols-1 gap-4">
          <AppView key={run.id} target={target} uri={appUri} run={run}>
            {view === "app" && <RunResult run={run} />}
          </AppView>
        </div>
      )}
      {view === "rendered" && <RunResult run={run} />}
      {view === "raw" && <RawMessages run={run} />}
      {view === "compare" && <Comparison run={run} others={others} />}
    </div>
  );
}
