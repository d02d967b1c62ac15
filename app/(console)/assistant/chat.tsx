import { ArrowUp, MessageSquare, RotateCcw, Square } from "lucide-react";
import { useRef, type KeyboardEvent, type ReactNode } from "react";
import { useDraft } from "@/components/forms/drafts";
import { Status } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Empty } from "@/components/ui/empty";
import { Textarea } from "@/components/ui/field";
import { MarkdownText } from "@/components/ui/markdown";
import { Notice } from "@/components/ui/notice";
import type { ModelChoice } from "@/lib/contracts/model-provider";
import { CallCard } from "./call-card";
import type { Turn } from "./turns";
import { useConversation } from "./use-conversation";

const TONES = { answered: "neutral", stopped: "neutral", limit: "warn", failed: "bad" } as const;

function TurnView({ turn, route, isBusy }: { turn: Turn; route: string; isBusy: boolean }): ReactNode {
  const { message, parts, ending, leftOut } = turn;
  const awaitsModel = parts.every((part) => typeof part === "string" || part.run.outcome || part.state === "declined");
  return (
    <div className="grid grid-cols-1 gap-3">
      <p className="max-w-[85%] justify-self-end rounded-lg bg-hover px-3 py-2 wrap-anywhere whitespace-pre-wrap">
        {message}
      </p>
      {leftOut && (
        <Notice tone="warn">
          {leftOut.map(({ name, reason }) => `This model cannot use ${name}. ${reason}`).join("\n")}
        </Notice>
      )}
      {parts.map((part, at) =>
        typeof part === "string" ? (
          <MarkdownText key={at} text={part} />
        ) : (
          <CallCard key={part.id} call={part} route={route} isBusy={isBusy} />
        ),
      )}
      {!ending && awaitsModel && (
        <Status tone="accent" pulse>
          Working
        </Status>
      )}
      {ending?.message && <Notice tone={TONES[ending.reason]}>{ending.message}</Notice>}
    </div>
  );
}

export function Chat({ route, model }: { route: string; model: ModelChoice }): ReactNode {
  const { turns, isRunning, ask, stop, clear } = useConversation(route);
  const [draft = "", setDraft] = useDraft<string>(`message ${route}`);
  const log = useRef<HTMLDivElement>(null);
  const send = (): void => {
    if (isRunning || !draft.trim()) return;
    ask(draft.trim(), model.name);
    setDraft("");
    log.current?.scrollTo({ top: 0 });
  };
  const sendOnEnter = (event: KeyboardEvent): void => {
    if (event.key !== "Enter" || event.shiftKey || event.nativeEvent.isComposing) return;
    event.preventDefault();
    send();
  };
  const last = turns.at(-1);
  return (
    <div className="flex min-h-0 flex-1 flex-col overflow-clip rounded-lg border bg-surface">
      {/* A reversed column stays at its end as it grows, unless the reader has scrolled up. */}
      <div
        ref={log}
        role="log"
        aria-label="Conversation"
        aria-busy={isRunning}
        tabIndex={0}
        className="flex min-h-0 flex-1 flex-col-reverse overflow-y-auto max-lg:max-h-[55dvh]"
      >
        <div className="mx-auto mb-auto grid w-full max-w-3xl grid-cols-1 gap-6 p-4">
          {turns.map((turn, at) => (
            <TurnView key={at} turn={turn} route={route} isBusy={isRunning} />
          ))}
          {last?.ending?.reason === "failed" && last.parts.length === 0 && (
            <Button
              small
              icon={RotateCcw}
              className="-mt-3 justify-self-start"
              onClick={() => ask(last.message, model.name)}
            >
              Try again
            </Button>
          )}
          {!last && (
            <Empty icon={MessageSquare} title={`Ask for something on /mcp/${route}`}>
              The model chooses the tools. One that is not marked read-only waits for your click.
            </Empty>
          )}
        </div>
      </div>
      <div className="border-t">
        <div className="mx-auto grid w-full max-w-3xl grid-cols-1 gap-2 p-4">
          <Textarea
            autoFocus
            spellCheck
            aria-label="Message"
            placeholder="Ask in plain words"
            className="min-h-14"
            value={draft}
            onChange={({ target }) => setDraft(target.value)}
            onKeyDown={sendOnEnter}
          />
          <div className="flex flex-wrap items-center justify-end gap-2">
            <p className="mr-auto text-xs wrap-anywhere text-muted">Messages and tool results go to {model.model}.</p>
            {last && (
              <Button variant="quiet" onClick={clear}>
                New conversation
              </Button>
            )}
            <Button
              variant={isRunning ? "plain" : "primary"}
              icon={isRunning ? Square : ArrowUp}
              onClick={isRunning ? stop : send}
            >
              {isRunning ? "Stop" : "Send"}
            </Button>
          </div>
        </div>
      </div>
    </div>
  );
}
