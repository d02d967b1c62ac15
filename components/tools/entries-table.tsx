"use client";

import type { ReactNode } from "react";
import type { EntryKind, EntrySummary } from "@/lib/contracts/catalog";
import { useUrlState } from "../data/use-url-state";
import { Badge } from "../ui/badge";
import { RowButton, Table, type Column } from "../ui/table";
import { EffectBadge } from "./effect-badge";
import { EntrySheet } from "./entry-sheet";

const NOUNS: Record<EntryKind, string> = {
  tools: "tool",
  prompts: "prompt",
  resources: "resource",
  resourceTemplates: "template",
};

interface Props {
  entries: EntrySummary[];
  withServer?: boolean;
  more?: () => void;
}

/** Tools, prompts and resources, each of which opens in a sheet. */
export function EntriesTable({ entries, withServer, more }: Props): ReactNode {
  const [get, set] = useUrlState();
  const [, server, kind, name] = /^([^/]+)\/(\w+)\/(.*)$/s.exec(get("open")) ?? [];
  const keyOf = (entry: EntrySummary): string => `${entry.server}/${entry.kind}/${entry.name}`;
  const columns: Array<Column<EntrySummary>> = [
    {
      title: "Name",
      className: "lg:w-72",
      cell: (entry) => <RowButton onClick={() => set({ open: keyOf(entry) })}>{entry.name}</RowButton>,
    },
    ...(withServer
      ? [
          {
            title: "Server",
            className: "w-28 sm:w-36",
            cell: (entry: EntrySummary) => <span className="font-mono text-xs text-muted">{entry.server}</span>,
          },
        ]
      : []),
    {
      title: "Description",
      className: "max-lg:hidden",
      cell: (entry) => <span className="text-muted">{entry.description}</span>,
    },
    {
      title: "Kind",
      untitled: true,
      className: "w-28 text-right max-sm:hidden",
      cell: (entry) =>
        entry.kind === "tools" ? (
          <EffectBadge effect={entry.effect} />
        ) : (
          <Badge tone="accent">{NOUNS[entry.kind]}</Badge>
        ),
    },
  ];
  return (
    <>
      <Table label="Catalog" rows={entries} columns={columns} keyOf={keyOf} more={more} />
      {server && name !== undefined && (
        <EntrySheet server={server} kind={kind as EntryKind} name={name} onClose={() => set({ open: null })} />
      )}
    </>
  );
}
