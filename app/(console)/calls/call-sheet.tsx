import { ChevronDown, ChevronUp, Repeat, type LucideIcon } from "lucide-react";
import Link from "next/link";
import { useEffect, useEffectEvent, type ReactNode } from "react";
import { CallStatus } from "@/components/calls/call-status";
import { SaveAsCheck } from "@/components/checks/save-as-check";
import { withQuery } from "@/components/data/api";
import { useApi, useItems } from "@/components/data/queries";
import { useViewer } from "@/components/data/viewer";
import { formatBytes, formatCount, formatMs, plural } from "@/components/format";
import { LogLines } from "@/components/servers/log-lines";
import { Button, ButtonLink } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { JsonView } from "@/components/ui/json-view";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { Facts, Section, Toolbar } from "@/components/ui/page";
import { UnlessReadOnly } from "@/components/unless-read-only";
import type { CallDetail } from "@/lib/contracts/activity";
import type { ServerLogLine } from "@/lib/contracts/server";
import { objectOf } from "@/lib/protocol/json";
import { CallTiming } from "./call-timing";

const KIND_OF_METHOD: Record<string, string> = {
  "tools/call": "tools",
  "prompts/get": "prompts",
  "resources/read": "resources",
};

function approvalOf({ approval, heldMs }: CallDetail): string | undefined {
  if (!approval) return undefined;
  return `Held for ${formatMs(heldMs)}, then ${approval.ending}${approval.by ? ` by ${approval.by}` : ""}`;
}

const MASKED_NOUNS: Record<string, string> = { secrets: "secret", emails: "email", cards: "card number" };

function effectsOf({ rules: { setArguments, masked, cut } }: CallDetail): Record<string, ReactNode> {
  return {
    "Set by rules": setArguments?.join(", "),
    Masked: Object.entries(masked ?? {})
      .map(([kind, count]) => plural(count, MASKED_NOUNS[kind]!))
      .join(", "),
    Cut: cut && `From about ${formatCount(cut.tokens)} tokens to ${formatCount(cut.keptTokens)}`,
  };
}

function ServerLog({ call: { id, server, status } }: { call: CallDetail }): ReactNode {
  const lines = useItems<ServerLogLine>(`/calls/${id}/server-log`, []).data;
  if (!lines || (lines.length === 0 && status !== "error")) return null;
  return (
    <Section title="The server's log at that time">
      {lines.length > 0 ? (
        <LogLines lines={lines} className="max-h-56 rounded-md border" />
      ) : (
        <p className="text-muted">No line from that time is kept.</p>
      )}
      <Link href={`/servers/${server}?tab=log`} className="w-fit link">
        The whole log
      </Link>
    </Section>
  );
}

function Details({ call }: { call: CallDetail }): ReactNode {
  const { route, server, name, id, method } = call;
  const { isAdmin, seesAll, role } = useViewer();
  const kind = Object.hasOwn(KIND_OF_METHOD, method) ? KIND_OF_METHOD[method] : undefined;
  return (
    <>
      <Facts
        facts={{
          Status: <CallStatus call={call} />,
          Started: new Date(call.startedAt).toLocaleString(),
          Took: formatMs(call.durationMs),
          Approval: approvalOf(call),
          Person: call.user,
          Caller: `${call.caller.name}, with ${call.client}`,
          Method: <code className="text-xs">{method}</code>,
          Route: route && (
            <Link href={`/routes/${route}`} className="link">
              {route}
            </Link>
          ),
          Server:
            server && seesAll ? (
              <Link href={`/servers/${server}`} className="link">
                {server}
              </Link>
            ) : (
              server
            ),
          Size: call.resultBytes !== null && formatBytes(call.resultBytes),
          ...effectsOf(call),
        }}
      />
      {call.error && (
        <Notice tone={call.denied ? "warn" : call.status === "error" ? "bad" : "neutral"}>{call.error}</Notice>
      )}
      <Section title="Where the time went">
        <CallTiming call={call} />
      </Section>
      {isAdmin && server && !call.denied && <ServerLog call={call} />}
      {kind && (
        <UnlessReadOnly>
          <Toolbar>
            <ButtonLink
              icon={Repeat}
              href={withQuery("/playground", { ...(route ? { route } : { server }), kind, name, call: id })}
            >
              Replay in the playground
            </ButtonLink>
            {kind === "tools" && name && (route ?? server) && (
              <SaveAsCheck
                // Arguments that were cut are a text, and must be typed anew.
                call={{ route, server: route ? null : server, tool: name, arguments: objectOf(call.arguments) }}
                result={call.result}
              />
            )}
          </Toolbar>
        </UnlessReadOnly>
      )}
      {call.arguments === null ? (
        <Notice>
          {role === "viewer"
            ? "A viewer is not shown arguments or results."
            : "This route keeps no arguments or results."}
        </Notice>
      ) : (
        <>
          <Section title="Arguments">
            <JsonView value={call.arguments} label="arguments" />
          </Section>
          <Section title="Result">
            <JsonView value={call.result} label="result" />
          </Section>
        </>
      )}
      {call.truncated && <Notice>The log keeps only the start of large arguments and results.</Notice>}
    </>
  );
}

interface Props {
  id: string;
  onPrevious: (() => void) | undefined;
  onNext: (() => void) | undefined;
  onClose: () => void;
}

export function CallSheet({ id, onPrevious, onNext, onClose }: Props): ReactNode {
  const call = useApi<CallDetail>(`/calls/${encodeURIComponent(id)}`, []);
  const onKey = useEffectEvent(({ key, metaKey, ctrlKey }: KeyboardEvent) => {
    if (!metaKey && !ctrlKey && !document.activeElement?.matches("input, textarea, select"))
      (key === "j" ? onNext : key === "k" ? onPrevious : undefined)?.();
  });
  useEffect(() => {
    const listener = (event: KeyboardEvent): void => onKey(event);
    addEventListener("keydown", listener);
    return () => removeEventListener("keydown", listener);
  }, []);
  const step = (label: string, icon: LucideIcon, go: Props["onNext"]): ReactNode => (
    <Button
      variant="quiet"
      small
      icon={icon}
      label={label}
      aria-disabled={!go}
      onClick={go}
      className={go ? "" : "opacity-40"}
    />
  );
  const controls = (
    <>
      {step("Previous call (K)", ChevronUp, onPrevious)}
      {step("Next call (J)", ChevronDown, onNext)}
    </>
  );
  return (
    <Dialog shape="sheet" title={call.data?.name ?? call.data?.method ?? "Call"} controls={controls} onClose={onClose}>
      <Loaded query={call}>{(detail) => <Details call={detail} />}</Loaded>
    </Dialog>
  );
}
