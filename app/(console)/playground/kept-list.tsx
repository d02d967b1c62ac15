import { X } from "lucide-react";
import type { ReactNode } from "react";
import { forgetKeptCalls, useKeptCalls, type KeptCall, type Shelf } from "@/components/playground/kept-calls";
import { Button } from "@/components/ui/button";
import { TimeAgo } from "@/components/ui/time-ago";
import { stringifyJson } from "@/lib/protocol/json";
import { LIST_ITEM } from "./subject-list";

const WHEN_EMPTY = {
  history: "The calls that you run are listed here.",
  saved: "Press Save under a form to keep a call in this browser.",
};

export function KeptList({ shelf, onChoose }: { shelf: Shelf; onChoose: (call: KeptCall) => void }): ReactNode {
  const calls = useKeptCalls(shelf);
  if (calls.length === 0) return <p className="p-4 text-center text-muted">{WHEN_EMPTY[shelf]}</p>;
  return (
    <ul className="min-h-0 flex-1 overflow-y-auto px-2 pb-2 max-lg:max-h-56">
      {calls.map((call) => (
        <li key={call.id} className="flex items-center">
          <button type="button" onClick={() => onChoose(call)} className={LIST_ITEM}>
            <span className="block truncate font-mono text-xs font-medium">{call.name}</span>
            <span className="block truncate text-xs text-muted">
              <TimeAgo time={call.time} /> · {stringifyJson(call.values).slice(0, 80)}
            </span>
          </button>
          <Button
            variant="quiet"
            small
            icon={X}
            label={`Forget this call of ${call.name}`}
            onClick={() => forgetKeptCalls(shelf, call.id)}
          />
        </li>
      ))}
    </ul>
  );
}
