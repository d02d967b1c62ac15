"use client";

import Link from "next/link";
import { useState, type ReactNode } from "react";
import type { EntryDetail, EntryKind } from "@/lib/contracts/catalog";
import type { ToolUsage } from "@/lib/contracts/traffic";
import { objectOf, stringOf } from "@/lib/protocol/json";
import { withQuery } from "../data/api";
import { useApi } from "../data/queries";
import { useIsReadOnly } from "../data/viewer";
import { formatMs, plural } from "../format";
import { Prose } from "../playground/prose";
import { TestCall } from "../playground/test-call";
import { Badge } from "../ui/badge";
import { Tabs } from "../ui/choice-bar";
import { Dialog } from "../ui/dialog";
import { JsonView } from "../ui/json-view";
import { Loaded } from "../ui/loaded";
import { Notice } from "../ui/notice";
import { Facts } from "../ui/page";

interface Props {
  server: string;
  kind: EntryKind;
  name: string;
  onClose: () => void;
}

function Usage({ server, tool }: { server: string; tool: string }): ReactNode {
  const usage = useApi<ToolUsage>(withQuery("/traffic/tool", { server, tool, range: "7d" }), ["calls"]).data;
  if (!usage?.calls) return usage ? "No calls" : "…";
  return (
    <Link href={withQuery("/usage", { server, tool, range: "7d" })} className="link">
      {plural(usage.calls, "call")}, {plural(usage.errors, "error")}, {formatMs(usage.meanMs)} on average
    </Link>
  );
}

function Details({ entry }: { entry: EntryDetail }): ReactNode {
  const [tab, setTab] = useState<"try" | "definition">("try");
  const isReadOnly = useIsReadOnly();
  const { server, kind, name, definition, routes, advice } = entry;
  const hints = Object.entries(objectOf(definition.annotations)).filter(([, value]) => value === true);
  return (
    <>
      <Prose text={stringOf(definition.description) ?? ""} />
      <Facts
        facts={{
          Server: (
            <Link href={`/servers/${server}`} className="link">
              {server}
            </Link>
          ),
          Annotations: hints.length > 0 && (
            <span className="flex flex-wrap gap-1">
              {hints.map(([hint]) => (
                <Badge key={hint}>{hint}</Badge>
              ))}
            </span>
          ),
          Routes:
            routes.length === 0
              ? "On no route yet"
              : routes.map((route) => (
                  <div key={route.slug}>
                    <Link href={`/routes/${route.slug}`} className="link">
                      {route.slug}
                    </Link>{" "}
                    <span className="text-muted">
                      {route.enabled ? (
                        <>
                          as <code className="text-xs">{route.name}</code>
                        </>
                      ) : (
                        "switched off"
                      )}
                    </span>
                  </div>
                )),
          "Last 7 days": kind === "tools" && <Usage server={server} tool={name} />,
        }}
      />
      {advice.length > 0 && <Notice tone="warn">{advice.join("\n")}</Notice>}
      {isReadOnly ? (
        <JsonView value={definition} label="definition" />
      ) : (
        <Tabs label="Entry" options={{ try: "Try it", definition: "Definition" }} value={tab} onChange={setTab}>
          <div hidden={tab !== "try"} className="grid grid-cols-1 gap-4">
            <TestCall target={{ server }} subject={entry} />
          </div>
          {tab === "definition" && <JsonView value={definition} label="definition" />}
        </Tabs>
      )}
    </>
  );
}

export function EntrySheet({ onClose, ...entry }: Props): ReactNode {
  const query = useApi<EntryDetail>(withQuery("/tools/entry", entry), ["catalogs", "routes"]);
  return (
    <Dialog shape="sheet" title={entry.name} onClose={onClose}>
      <Loaded query={query}>{(detail) => <Details entry={detail} />}</Loaded>
    </Dialog>
  );
}
