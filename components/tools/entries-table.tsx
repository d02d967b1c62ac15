"use client";

import type { ReactNode } from "react";
import type { EntryKind, EntrySummary } from "@/lib/contracts/catalog";
import type { Paging } from "../data/use-growing-page";
import { closePanel, useUrlState } from "../data/use-url-state";
import { Badge } from "../ui/badge";
import { RowButton } from "../table/row-cells";
import { Table, type Column } from "../table/table";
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
  paging: Paging;
}

/** Tools, prompts and resources, each of which opens in a sheet. */
export function EntriesTable({ entries, withServer, paging }: Props): ReactNode {
  const [get, set] = useUrlState();
  const [, server, kind, name] = /^([^/]+)\/(\w+)\/(.*)$/s.exec(get("open")) ?? [];
  const keyOf = (entry: EntrySummary): string => `${entry.server}/${entry.kind}/${entry.name}`;
  const columns: Array<Column<EntrySummary>> = [
    {
      title: "Name",
      className: "lg:w-72",
      sortBy: ({ name }) => name,
      cell: (entry) => <RowButton onClick={() => set({ open: keyOf(entry) })}>{entry.name}</RowButton>,
    },
    ...(withServer
      ? [
          {
            title: "Server",
            className: "w-28 sm:w-36",
            sortBy: (entry: EntrySummary) => entry.server,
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
      sortBy: ({ kind, effect }) => (kind === "tools" ? effect : kind),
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
      <Table label="Catalog" rows={entries} columns={columns} keyOf={keyOf} {...paging} />
      {server && name !== undefined && (
        <EntrySheet server={server} kind={kind as EntryKind} name={name} onClose={closePanel} />
      )}
    </>
  );
}
