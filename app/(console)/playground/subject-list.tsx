import type { ReactNode } from "react";
import { useUrlState } from "@/components/data/use-url-state";
import { KIND_TITLES } from "@/components/playground/kinds";
import { isRunning } from "@/components/playground/run";
import { useRuns } from "@/components/playground/runs";
import { subjectKey, titleOf, type Subject, type Target } from "@/components/playground/subject";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { SearchInput } from "@/components/ui/search-input";
import { appUriOf } from "@/lib/protocol/apps";
import { stringOf } from "@/lib/protocol/json";

export const LIST_ITEM =
  "block w-full min-w-0 rounded-md px-2 py-1.5 text-left -outline-offset-2 hover:bg-hover aria-[current=true]:bg-accent-soft";

interface Props {
  target: Target;
  subjects: Subject[];
  chosen: Subject | undefined;
  more: (() => void) | undefined;
  onChoose: (subject: Subject) => void;
}

export function SubjectList({ target, subjects, chosen, more, onChoose }: Props): ReactNode {
  const [get, set] = useUrlState();
  const running = new Map(
    useRuns()
      .filter(isRunning)
      .map((run) => [run.key, run.openQuestions.length > 0 ? "Asks you" : "Running"]),
  );
  const markOf = (subject: Subject): string | undefined =>
    running.get(subjectKey(target, subject)) ?? (appUriOf(subject.definition) && "App");
  return (
    <>
      <SearchInput label="Filter" value={get("search")} onChange={(search) => set({ search })} className="mx-3" />
      <div className="min-h-0 flex-1 overflow-y-auto px-2 pb-2 max-lg:max-h-56">
        {subjects.map((subject, at) => (
          <div key={`${subject.kind} ${subject.name}`}>
            {subject.kind !== subjects[at - 1]?.kind && (
              <h2 className="px-2 pt-2 pb-1 text-xs font-medium text-muted">{KIND_TITLES[subject.kind]}</h2>
            )}
            <button
              type="button"
              aria-current={subject.kind === chosen?.kind && subject.name === chosen.name}
              onClick={() => onChoose(subject)}
              className={LIST_ITEM}
            >
              <span className="flex h-5 items-center justify-between gap-2">
                <span className="truncate font-mono text-xs font-medium">{titleOf(subject)}</span>
                {markOf(subject) && (
                  <Badge tone={markOf(subject) === "App" ? "neutral" : "accent"}>{markOf(subject)}</Badge>
                )}
              </span>
              <span className="block truncate text-xs text-muted">
                {titleOf(subject) === subject.name
                  ? stringOf(subject.definition.description)?.slice(0, 100)
                  : subject.name}
              </span>
            </button>
          </div>
        ))}
        {subjects.length === 0 && (
          <p className="p-4 text-center text-muted">
            {get("search") ? "Nothing matches." : "Nothing is on offer here yet."}
          </p>
        )}
        {more && (
          <Button variant="quiet" small className="w-full" onClick={more}>
            Show more
          </Button>
        )}
      </div>
    </>
  );
}
