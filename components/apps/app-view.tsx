import { useEffect, useEffectEvent, useRef, useState, type ReactNode } from "react";
import { messageOf } from "@/lib/contracts/problem";
import { objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import { useAbout } from "../data/queries";
import { QuestionCard } from "../playground/question-card";
import { isRunning, type Run } from "../playground/run";
import { RunStatus } from "../playground/run-result";
import type { Target } from "../playground/subject";
import { useTheme } from "../shell/theme";
import { Loading } from "../ui/loaded";
import { Notice } from "../ui/notice";
import { hostApp } from "./app-host";
import { readView } from "./read-view";

interface Props {
  target: Target;
  uri: string;
  /** A finished call of the tool. Give the component a `key` for each. */
  run: Run;
  /** Shown where the app cannot be. */
  children: ReactNode;
}

type Activity = { id: number; run: Run } | { note: string };

const KEPT_ACTIVITY = 50;
const NOTE_CHARS = 2000;
const NO_ORIGIN =
  "An app needs a host name of its own, apart from the console's cookie. An admin can give it one with FLEET_APPS_URL.";

function ActivityList({ activity }: { activity: Activity[] }): ReactNode {
  if (activity.length === 0) return null;
  return (
    <details>
      <summary className="w-fit text-xs font-medium text-muted">What the app has done</summary>
      <ol aria-label="App activity" className="mt-2 divide-y rounded-md border text-xs">
        {activity.map((one, at) => (
          <li key={at} className="flex justify-between gap-3 px-3 py-1.5 wrap-anywhere whitespace-pre-wrap">
            {"note" in one ? (
              one.note
            ) : (
              <>
                <code>{stringOf(one.run.request.params.name ?? one.run.request.params.uri)}</code>
                <RunStatus run={one.run} />
              </>
            )}
          </li>
        ))}
      </ol>
    </details>
  );
}

function Frame({
  target,
  uri,
  run,
  appsUrl,
  onFailure,
}: Omit<Props, "children"> & { appsUrl: string; onFailure: (cause: string) => void }): ReactNode {
  const [frame, theme] = [useRef<HTMLIFrameElement>(null), useTheme()];
  const [[height, setHeight], [activity, setActivity]] = [useState(240), useState<Activity[]>([])];
  const [host, setHost] = useState<{ setTheme: (next: typeof theme) => void }>();
  const open = useEffectEvent(async (signal: AbortSignal) => {
    const { name, arguments: input } = run.request.params;
    const call = { name: String(name), input: objectOf(input), result: run.outcome?.result as JsonObject };
    const add = (entry: Activity): void =>
      setActivity((all) => {
        const at = all.findIndex((one) => "id" in one && "id" in entry && one.id === entry.id);
        return at >= 0
          ? all.with(at, entry)
          : [entry, ...all].filter((one, place) => place < KEPT_ACTIVITY || ("run" in one && isRunning(one.run)));
      });
    try {
      const view = await readView(target, call.name, uri, signal);
      const listeners = {
        onHeight: setHeight,
        onRun: (id: number, own: Run) => add({ id, run: own }),
        onNote: (note: string) => add({ note: note.slice(0, NOTE_CHARS) }),
      };
      setHost({
        setTheme: await hostApp({ frame: frame.current!, appsUrl, view, target, call, theme, signal, ...listeners }),
      });
    } catch (error) {
      if (!signal.aborted) onFailure(messageOf(error));
    }
  });
  useEffect(() => {
    const controller = new AbortController();
    // Opening takes several requests, and sets state only after them.
    void Promise.resolve(controller.signal).then((signal) => open(signal));
    return () => controller.abort();
  }, []);
  useEffect(() => host?.setTheme(theme), [host, theme]);
  return (
    <>
      {activity
        .flatMap((one) => ("run" in one ? one.run.openQuestions : []))
        .map((question) => (
          <QuestionCard key={question.id} question={question} />
        ))}
      {!host && <Loading />}
      <iframe
        ref={frame}
        title="The tool's app"
        sandbox="allow-scripts allow-same-origin allow-forms"
        hidden={!host}
        style={{ height }}
        className="box-content min-h-16 w-[calc(100%-2px)] rounded-md border"
      />
      <ActivityList activity={activity} />
    </>
  );
}

export default function AppView({ children, ...props }: Props): ReactNode {
  const [about, [failure, setFailure]] = [useAbout().data, useState<string>()];
  if (!about) return <Loading />;
  if (about.appsUrl && !failure) return <Frame {...props} appsUrl={about.appsUrl} onFailure={setFailure} />;
  return (
    <>
      <Notice>This tool has an app, which cannot be shown here. {failure ?? NO_ORIGIN}</Notice>
      {children}
    </>
  );
}
