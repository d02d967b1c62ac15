"use client";

import { useState, type ReactNode } from "react";
import type { OpenApiPreview } from "@/lib/contracts/openapi";
import { formatCount, matchesSearch } from "../format";
import { Button } from "../ui/button";
import { Checkbox } from "../ui/field";
import { FilterSelect } from "../ui/filter-select";
import { Toolbar } from "../ui/page";
import { SearchInput } from "../ui/search-input";

type Operation = OpenApiPreview["operations"][number];

interface Props {
  operations: Operation[];
  /** Null stands for all, later ones included. */
  chosen: string[] | null;
  onChange: (chosen: string[] | null) => void;
}

/** Rows are drawn in batches, so that typing stays quick among thousands. Select-all covers the undrawn too. */
const BATCH = 100;

function Summary({ operation: { method, path, name, summary, problem } }: { operation: Operation }): ReactNode {
  return (
    <>
      <span className="font-mono text-xs">
        <span className="font-semibold">{method}</span> {path}
      </span>
      <span className="block text-xs text-muted">{summary ? `${name} · ${summary}` : name}</span>
      {problem && <span className="block text-xs text-bad">{problem}</span>}
    </>
  );
}

export function OperationChooser({ operations, chosen, onChange }: Props): ReactNode {
  const [filter, setFilter] = useState({ search: "", method: "", tag: "" });
  const [drawn, setDrawn] = useState(BATCH);
  const narrow = (change: Partial<typeof filter>): void => {
    setFilter({ ...filter, ...change });
    setDrawn(BATCH);
  };
  const allNames = operations.map(({ name }) => name);
  const allTags = [...new Set(operations.flatMap(({ tags }) => tags))];
  const picked = new Set(chosen ?? allNames);
  const matching = operations.filter(
    ({ name, method, path, summary, tags }) =>
      [method, ""].includes(filter.method) &&
      [...tags, ""].includes(filter.tag) &&
      matchesSearch(filter.search, name, method, path, summary),
  );
  const usable = matching.filter(({ problem }) => !problem).map(({ name }) => name);
  const pickedCount = usable.filter((name) => picked.has(name)).length;
  const pick = (names: string[], isOn: boolean): void => {
    const changed = new Set(names);
    const next = allNames.filter((name) => (changed.has(name) ? isOn : picked.has(name)));
    onChange(next.length === allNames.length ? null : next);
  };

  return (
    // Enter in the filter would otherwise save the server.
    <div
      className="grid grid-cols-1 gap-2"
      onKeyDown={(event) => event.key === "Enter" && event.target instanceof HTMLInputElement && event.preventDefault()}
    >
      <Toolbar>
        <SearchInput
          label="Filter operations"
          className="min-w-48 flex-1"
          value={filter.search}
          onChange={(search) => narrow({ search })}
        />
        <FilterSelect
          label="Method"
          all="Any method"
          options={operations.map(({ method }) => method)}
          value={filter.method}
          onChange={(method) => narrow({ method })}
        />
        {allTags.length > 0 && (
          <FilterSelect
            label="Tag"
            all="Any tag"
            options={allTags}
            value={filter.tag}
            onChange={(tag) => narrow({ tag })}
          />
        )}
      </Toolbar>
      <div className="overflow-clip rounded-md border">
        <div className="border-b bg-sunken px-2.5 py-1.5">
          <Checkbox
            label={`Select all ${formatCount(usable.length)}${matching.length < operations.length ? " that match" : ""}`}
            disabled={usable.length === 0}
            checked={usable.length > 0 && pickedCount === usable.length}
            ref={(box) => {
              if (box) box.indeterminate = pickedCount > 0 && pickedCount < usable.length;
            }}
            onChange={({ target }) => pick(usable, target.checked)}
          />
        </div>
        <ul aria-label="Operations" className="max-h-72 divide-y overflow-y-auto *:px-2.5 *:py-1.5">
          {matching.slice(0, drawn).map((operation) => (
            <li key={operation.name}>
              <Checkbox
                label={<Summary operation={operation} />}
                disabled={Boolean(operation.problem)}
                checked={picked.has(operation.name)}
                onChange={({ target }) => pick([operation.name], target.checked)}
              />
            </li>
          ))}
          {matching.length === 0 && (
            <li className="text-muted">
              {operations.length > 0 ? "No operation matches." : "The description has no operations."}
            </li>
          )}
          {matching.length > drawn && (
            <li>
              <Button small variant="quiet" onClick={() => setDrawn(drawn + BATCH)}>
                Show more ({formatCount(matching.length - drawn)} left)
              </Button>
            </li>
          )}
        </ul>
      </div>
    </div>
  );
}
