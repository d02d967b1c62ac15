import { useEffect, useEffectEvent, useState, type ReactNode } from "react";
import { TextControl, type ControlProps } from "./controls";

export type Suggest = (field: string, typed: string, signal: AbortSignal) => Promise<string[]>;

const TYPING_MS = 200;
const MOST_SHOWN = 12;

/** A text, with what the server would complete it to. It asks only once the field has had the focus. */
export function SuggestedText({
  name,
  suggest,
  ...control
}: ControlProps & { name: string; suggest: Suggest }): ReactNode {
  const typed = typeof control.value === "string" ? control.value : "";
  const [visits, setVisits] = useState(0);
  const [found, setFound] = useState<string[]>([]);
  const ask = useEffectEvent((signal: AbortSignal) => suggest(name, typed, signal));
  useEffect(() => {
    if (visits === 0) return undefined;
    const controller = new AbortController();
    const timer = setTimeout(() => void ask(controller.signal).then(setFound, () => undefined), TYPING_MS);
    return () => (clearTimeout(timer), controller.abort());
  }, [visits, typed]);
  return (
    <>
      <div onFocus={() => setVisits(visits + 1)}>
        <TextControl {...control} />
      </div>
      <div role="group" aria-label={`Suggestions for ${name}`} className="flex flex-wrap gap-1 empty:hidden">
        {[...new Set(found)]
          .filter((one) => one !== typed)
          .slice(0, MOST_SHOWN)
          .map((one) => (
            <button
              key={one}
              type="button"
              onClick={() => control.onChange(one)}
              className="h-6 max-w-full truncate rounded border px-1.5 font-mono text-xs hover:bg-hover"
            >
              {one}
            </button>
          ))}
      </div>
    </>
  );
}
