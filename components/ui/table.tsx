"use client";

import clsx from "clsx";
import { useState, type MouseEvent, type ReactNode } from "react";
import { Button } from "./button";

export interface Column<Row> {
  title: string;
  /** For a column of controls, whose title only screen readers need. */
  untitled?: boolean;
  /** Width, alignment, and the screen size from which the column shows. */
  className?: string;
  cell: (row: Row) => ReactNode;
}

interface Props<Row> {
  label: string;
  rows: Row[];
  columns: Array<Column<Row>>;
  keyOf: (row: Row) => string;
  /** For rows that come a page at a time. */
  more?: () => void;
}

const PORTION = 100;

/** A click anywhere in a row acts like a click on its `data-opens` control, which is what the keyboard reaches. */
function openRow({ target, currentTarget }: MouseEvent<HTMLElement>): void {
  const isOwnClick =
    currentTarget.contains(target as Node) && !(target as HTMLElement).closest("a, button, input, textarea");
  if (isOwnClick && !getSelection()?.toString()) currentTarget.querySelector<HTMLElement>("[data-opens]")?.click();
}

export function Table<Row>({ label, rows, columns, keyOf, more }: Props<Row>): ReactNode {
  const [limit, setLimit] = useState(PORTION);
  const showMore = (): void => {
    if (rows.length <= limit) more?.();
    setLimit(limit + PORTION);
  };
  return (
    <>
      <table aria-label={label} className="w-full table-fixed text-left">
        <thead className="bg-sunken text-xs text-muted">
          <tr>
            {columns.map(({ title, untitled, className }) => (
              <th key={title} scope="col" className={clsx("h-8 px-2 font-medium first:pl-4 last:pr-4", className)}>
                <span className={clsx(untitled && "sr-only")}>{title}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.slice(0, limit).map((row) => (
            <tr
              key={keyOf(row)}
              onClick={openRow}
              className="border-t has-data-opens:cursor-pointer has-data-opens:hover:bg-sunken"
            >
              {columns.map(({ title, className, cell }) => (
                <td key={title} className={clsx("h-10 truncate px-2 py-1.5 first:pl-4 last:pr-4", className)}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {rows.length === 0 && (
        <p className="border-t p-6 text-center text-muted">Nothing matches. Try fewer words or filters.</p>
      )}
      {(rows.length > limit || more) && (
        <div className="border-t p-2 text-center">
          <Button variant="quiet" small onClick={showMore}>
            Show more
          </Button>
        </div>
      )}
    </>
  );
}

export function RowButton({ onClick, children }: { onClick: () => void; children: ReactNode }): ReactNode {
  return (
    <button
      type="button"
      data-opens
      onClick={onClick}
      className="max-w-full truncate align-middle font-mono text-xs font-medium"
    >
      {children}
    </button>
  );
}
