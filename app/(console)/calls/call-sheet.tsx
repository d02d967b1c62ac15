import { Repeat } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { CallStatus } from "@/components/calls/call-status";
import { withQuery } from "@/components/data/api";
import { useApi } from "@/components/data/queries";
import { useViewer } from "@/components/data/viewer";
import { formatMs } from "@/components/format";
import { ButtonLink } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { JsonView } from "@/components/ui/json-view";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { Facts, Section, Toolbar } from "@/components/ui/page";
import type { CallDetail } from "@/lib/contracts/activity";

const KIND_OF_METHOD: Record<string, string> = {
  "tools/call": "tools",
  "prompts/get": "prompts",
  "resources/read": "resources",
};

function Details({ call }: { call: CallDetail }): ReactNode {
  const { route, server, name, id, method } = call;
  const { isAdmin } = useViewer();
  const kind = Object.hasOwn(KIND_OF_METHOD, method) ? KIND_OF_METHOD[method] : undefined;
  return (
    <>
      <Facts
        facts={{
          Status: <CallStatus status={call.status} />,
          Started: new Date(call.startedAt).toLocaleString(),
          Took: formatMs(call.durationMs),
          Method: <code className="text-xs">{method}</code>,
          Route: route && (
            <Link href={`/routes/${route}`} className="link">
              {route}
            </Link>
          ),
          Server:
            server && isAdmin ? (
              <Link href={`/servers/${server}`} className="link">
                {server}
              </Link>
            ) : (
              server
            ),
          Caller: `${call.caller.name}, with ${call.client}`,
        }}
      />
      {call.error && <Notice tone={call.status === "error" ? "bad" : "neutral"}>{call.error}</Notice>}
      {kind && (
        <Toolbar>
          <ButtonLink
            icon={Repeat}
            href={withQuery("/playground", { ...(route ? { route } : { server }), kind, name, call: id })}
          >
            Replay in the playground
          </ButtonLink>
        </Toolbar>
      )}
      {call.arguments === null ? (
        <Notice>This route keeps no arguments or results.</Notice>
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

export function CallSheet({ id, onClose }: { id: string; onClose: () => void }): ReactNode {
  const call = useApi<CallDetail>(`/calls/${encodeURIComponent(id)}`, []);
  return (
    <Dialog shape="sheet" title={call.data?.name ?? call.data?.method ?? "Call"} onClose={onClose}>
      <Loaded query={call}>{(detail) => <Details call={detail} />}</Loaded>
    </Dialog>
  );
}
