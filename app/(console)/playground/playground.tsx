import { MousePointerClick } from "lucide-react";
import { useState, type ReactNode } from "react";
import { withQuery } from "@/components/data/api";
import { useApi } from "@/components/data/queries";
import { useGrowingPage } from "@/components/data/use-growing-page";
import { useUrlState } from "@/components/data/use-url-state";
import { useKeptCalls, type KeptCall, type Shelf } from "@/components/playground/kept-calls";
import { catalogPathOf, subjectKey, type Subject, type Target } from "@/components/playground/subject";
import { ChoiceBar } from "@/components/ui/choice-bar";
import { Empty } from "@/components/ui/empty";
import { Loaded, Loading } from "@/components/ui/loaded";
import type { CallDetail, Topic } from "@/lib/contracts/activity";
import type { CatalogView } from "@/lib/contracts/catalog";
import { MASK } from "@/lib/contracts/mask";
import { keyOf, LIST_KINDS } from "@/lib/protocol/catalog";
import { objectOf, stringifyJson } from "@/lib/protocol/json";
import { KeptList } from "./kept-list";
import { Panes } from "./panes";
import { SubjectList } from "./subject-list";
import { RequestPane, ResultPane } from "./workbench";

const TOPICS: Topic[] = ["catalogs", "routes"];

function subjectsIn(catalog: CatalogView | undefined): Subject[] {
  return LIST_KINDS.flatMap(
    (kind) => catalog?.[kind].map((definition) => ({ kind, name: keyOf(kind, definition), definition })) ?? [],
  );
}

function cautionAbout(call: CallDetail | undefined): string | undefined {
  if (call?.arguments === null) return "The route keeps no arguments, so fill them in again.";
  if (call && (call.truncated || stringifyJson(call.arguments).includes(MASK)))
    return "The log masks secrets and cuts long values. Check the arguments before you run this.";
  return undefined;
}

export function Playground({ target }: { target: Target }): ReactNode {
  const [get, set] = useUrlState();
  const [shelf, setShelf] = useState<Shelf | "catalog">("catalog");
  const path = catalogPathOf(target);
  const [catalog, { more }] = useGrowingPage<CatalogView>(path, { search: get("search") }, TOPICS);
  const subjects = subjectsIn(catalog.data);
  const [kind, name] = [get("kind") || "tools", get("name")];
  // Asked for apart, since the list may be filtered or cut short.
  const chosen = useApi<CatalogView>(withQuery(path, name ? { name } : { limit: 1 }), TOPICS);
  const replayed = useApi<CallDetail>(get("call") ? `/calls/${encodeURIComponent(get("call"))}` : null, []);
  const kept = [...useKeptCalls("saved"), ...useKeptCalls("history")].find(({ id }) => id === get("kept"));

  // A resource that was read through a template or a link is in no list.
  const unlisted: Subject | undefined = kind === "resources" ? { kind, name, definition: {} } : undefined;
  const known = chosen.data || catalog.isPlaceholderData ? subjectsIn(chosen.data) : subjects;
  const listed = name ? known.find((one) => one.kind === kind && one.name === name) : subjectsIn(chosen.data)[0];
  const subject = listed ?? (name && !chosen.isLoading ? unlisted : undefined);
  const values = replayed.data?.arguments && kind !== "resources" ? objectOf(replayed.data.arguments) : kept?.values;
  const open = (call: KeptCall): void =>
    set({ server: null, route: null, ...call.target, kind: call.kind, name: call.name, kept: call.id, call: null });

  const list = (
    <div className="flex min-h-0 min-w-0 flex-col gap-2">
      <div className="mx-3 mt-3">
        <ChoiceBar
          label="List"
          options={{ catalog: "Catalog", history: "History", saved: "Saved" }}
          value={shelf}
          onChange={setShelf}
        />
      </div>
      {shelf === "catalog" ? (
        <Loaded query={catalog}>
          {() => (
            <SubjectList
              target={target}
              subjects={subjects}
              chosen={subject}
              more={more}
              onChoose={(one) => set({ kind: one.kind, name: one.name, call: null, kept: null })}
            />
          )}
        </Loaded>
      ) : (
        <KeptList shelf={shelf} onChoose={open} />
      )}
    </div>
  );
  if (!subject || replayed.isLoading) {
    const absence = (
      <Empty icon={MousePointerClick} title={name ? `${name} is not on offer here` : "Nothing to try here"}>
        Choose from the list, or pick another server or route.
      </Empty>
    );
    return (
      <Panes
        panes={[list, <div key="request">{chosen.isLoading || replayed.isLoading ? <Loading /> : absence}</div>, null]}
      />
    );
  }
  const [key, replayId] = [subjectKey(target, subject), get("call") || get("kept")];
  const request = (
    <RequestPane
      key={`${key} ${replayId}`}
      target={target}
      subject={subject}
      replayed={values && { id: replayId, values }}
      caution={replayed.error?.message ?? cautionAbout(replayed.data)}
    />
  );
  return <Panes panes={[list, request, <ResultPane key={key} target={target} subject={subject} />]} />;
}
