import clsx from "clsx";
import type { ReactNode } from "react";
import type { ImportChoice, ImportResult } from "@/lib/contracts/import";
import { describeSandbox } from "../sandbox/sandbox-values";
import { Badge } from "../ui/badge";
import { Select } from "../ui/field";
import { targetOf } from "./server-status";

type Planned = NonNullable<ImportResult["routes" | "servers" | "groups" | "checks"]>[number];

interface Props {
  item: Planned;
  /** The choice just made, which the preview may not reflect yet. */
  choice: ImportChoice | undefined;
  onChoose: (choice: ImportChoice) => void;
}

function detailsOf({
  cwd,
  env,
  headers,
  auth,
  proxy,
  personal,
  forwardHeaders,
  sandbox,
}: ImportResult["servers"][number]): string {
  const names = Object.keys(env ?? headers ?? {});
  const signIn = auth && `Uses OAuth${auth.tokenUrl ? ` at ${auth.tokenUrl}` : ""}`;
  const own = [
    personal && `Each person gives ${Object.keys(personal).join(", ")}`,
    forwardHeaders && `Passes on ${forwardHeaders.join(", ")}`,
  ];
  return [
    cwd && `In ${cwd}`,
    names.length > 0 && `With ${names.join(", ")}`,
    sandbox && `In a sandbox. ${describeSandbox(sandbox)}`,
    signIn,
    ...own,
    proxy && `Proxy: ${proxy}`,
  ]
    .filter(Boolean)
    .join(". ");
}

export function ImportRow({ item, choice, onChoose }: Props): ReactNode {
  const isServer = "enabled" in item;
  const isRoute = "slug" in item;
  const isCheck = "tool" in item;
  const isSkipped = item.action === "skip";
  const details = isServer && detailsOf(item);
  // `create` also stands for "not decided", where the name is taken.
  const shown = choice ?? (isSkipped ? "skip" : "create");
  return (
    <li className="grid grid-cols-1 gap-1 px-3 py-2.5">
      <div className="flex flex-wrap items-center gap-2">
        <span className="font-mono text-xs font-medium wrap-anywhere">{isRoute ? `/mcp/${item.slug}` : item.name}</span>
        {isServer && item.offer && <Badge tone={isSkipped ? "neutral" : "accent"}>{item.offer}</Badge>}
        {item.isTaken && <Badge tone="warn">Name is taken</Badge>}
        {item.action === "incomplete" ? (
          <Badge tone="warn">Needs a value</Badge>
        ) : (
          isServer && !item.enabled && !isSkipped && <Badge>Disabled</Badge>
        )}
        {!isServer && !isRoute && <Badge>{isCheck ? "Check" : "Group"}</Badge>}
        {isRoute && item.access !== "protected" && <Badge tone="warn">{item.access}</Badge>}
        <span className="flex-1" />
        {item.action === "unchanged" ? (
          <Badge>Already here</Badge>
        ) : (
          <Select
            aria-label={`What to do with the ${item.id}`}
            value={shown}
            onChange={({ target }) => onChoose(target.value as ImportChoice)}
            className="w-36"
          >
            <option value="create">{item.isTaken ? "Choose…" : "Import"}</option>
            {item.isTaken && <option value="rename">Keep both</option>}
            {item.isTaken && <option value="replace">Replace</option>}
            <option value="skip">Skip</option>
          </Select>
        )}
      </div>
      <code className={clsx("text-xs wrap-anywhere whitespace-pre-wrap", isSkipped && "text-muted")}>
        {isServer ? targetOf(item) : isCheck ? item.tool : (isRoute ? item.servers : item.routes).join(", ")}
      </code>
      {details && <p className="text-xs wrap-anywhere text-muted">{details}</p>}
    </li>
  );
}
