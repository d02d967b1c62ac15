import clsx from "clsx";
import { Pencil } from "lucide-react";
import { useParams } from "next/navigation";
import { useState, type KeyboardEvent, type ReactNode } from "react";
import { flushSync } from "react-dom";
import { useDraft } from "@/components/forms/drafts";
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
  const [kept, setKept] = useDraft<{ text: string }>(`${useParams<{ slug: string }>().slug} ${label}`);
  const draft = kept?.text;
  const setDraft = (text: string | undefined): void => setKept(text === undefined ? undefined : { text });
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
    // With a change, Esc only gives the focus up. The text stays until it is saved or discarded.
    if (event.key === "Escape") return draft === value ? close(holder) : event.currentTarget.blur();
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
          className="group -mx-1.5 flex h-7 w-[calc(100%+0.75rem)] items-center gap-1.5 rounded-md border border-transparent px-1.5 text-left hover:border-line-strong hover:bg-surface"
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
            className="size-3 shrink-0 text-muted opacity-45 group-hover:opacity-100 group-focus-visible:opacity-100"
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
            {error ?? `Enter saves. Empty ${empty.effect}.`}{" "}
            <button
              type="button"
              className="underline"
              onClick={({ currentTarget }) => close(currentTarget.closest("div"))}
            >
              Discard
            </button>
          </p>
        </>
      )}
    </div>
  );
}
