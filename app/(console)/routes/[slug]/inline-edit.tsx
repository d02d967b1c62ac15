import clsx from "clsx";
import { Pencil } from "lucide-react";
import { useState, type KeyboardEvent, type ReactNode } from "react";
import { flushSync } from "react-dom";
import { Textarea } from "@/components/ui/field";
import { messageOf } from "@/lib/contracts/problem";
import { ApiError } from "@/components/data/api";

interface Props {
  label: string;
  value: string;
  /** Whether the route has changed it from what the server says. */
  isChanged: boolean;
  remark?: string;
  mono?: boolean;
  /** What stands for an empty value, and what emptying it does. */
  empty?: { text: string; effect: string };
  /** Null goes back to what the server says. */
  save: (value: string | null) => Promise<unknown>;
}

const SERVERS_OWN = { text: "No description", effect: "restores the server's own" };

export function InlineEdit({ label, value, isChanged, remark, mono, empty = SERVERS_OWN, save }: Props): ReactNode {
  const [draft, setDraft] = useState<string>();
  const [error, setError] = useState<string>();
  const close = (holder: Element | null): void => {
    const hadFocus = holder?.contains(document.activeElement);
    flushSync(() => (setDraft(undefined), setError(undefined)));
    if (hadFocus) holder?.querySelector("button")?.focus();
  };
  const commit = async (holder: Element | null): Promise<void> => {
    try {
      if (draft !== undefined && draft !== value) await save(draft.trim() || null);
      close(holder);
    } catch (thrown) {
      setError((thrown instanceof ApiError && Object.values(thrown.fields)[0]) || messageOf(thrown));
    }
  };
  const onKeyDown = (event: KeyboardEvent<HTMLElement>): void => {
    const holder = event.currentTarget.parentElement;
    if (event.key === "Escape") close(holder);
    if (event.key !== "Enter" || event.shiftKey) return;
    event.preventDefault();
    void commit(holder);
  };
  return (
    <div>
      {draft === undefined ? (
        <button
          type="button"
          aria-label={`Edit the ${label}: ${value}`}
          onClick={() => setDraft(value)}
          className="group flex h-7 w-full items-center gap-1.5 text-left"
        >
          <span
            className={clsx(
              "truncate",
              mono && value && "font-mono text-xs font-medium",
              isChanged ? "text-accent" : !(mono && value) && "text-muted",
            )}
          >
            {value || empty.text}
          </span>
          {remark && <span className="shrink-9 truncate text-xs text-muted">{remark}</span>}
          <Pencil
            aria-hidden
            className="size-3 shrink-0 text-muted opacity-0 group-hover:opacity-100 group-focus-visible:opacity-100"
          />
        </button>
      ) : (
        <>
          <Textarea
            autoFocus
            mono={mono}
            aria-label={`New ${label}`}
            aria-invalid={Boolean(error)}
            value={draft}
            onChange={({ target }) => setDraft(target.value)}
            onFocus={({ target }) => target.select()}
            onKeyDown={onKeyDown}
          />
          <p role={error && "alert"} className={clsx("text-xs whitespace-normal", error ? "text-bad" : "text-muted")}>
            {error ?? `Enter saves, Esc leaves. Empty ${empty.effect}.`}
          </p>
        </>
      )}
    </div>
  );
}
