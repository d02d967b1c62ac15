"use client";

import {
  createSortedRowModel,
  rowSelectionFeature,
  rowSortingFeature,
  tableFeatures,
  useTable,
  type ColumnDef,
} from "@tanstack/react-table";
import clsx from "clsx";
import { ArrowDown, ArrowUp } from "lucide-react";
import { useDeferredValue, useEffect, useState, type ComponentProps, type ReactNode } from "react";
import type { Paging } from "../data/use-growing-page";
import { useIsReadOnly } from "../data/viewer";
import { Button } from "../ui/button";
import type { BulkAction, RowNames } from "./bulk";
import { onRowKey, openRow } from "./row-events";
import { RowMenu, type MenuItem } from "./row-menu";
import { SelectionBar } from "./selection-bar";
import { rowsFor, useBulk } from "./use-bulk";
import { useTableState } from "./use-table-state";

export interface Column<Row> {
  /** A column named "Actions" is not shown to a viewer. */
  title: string;
  /** For a column of controls, whose title only screen readers need. */
  untitled?: boolean;
  /** Width, alignment, and the screen size from which the column shows. */
  className?: string;
  cell: (row: Row) => ReactNode;
  /** Makes the column sortable. Numbers begin with the largest, and rows without a value come last. */
  sortBy?: (row: Row) => string | number | null | undefined;
}

export interface Bulk<Row> extends RowNames<Row> {
  actions: Array<BulkAction<Row>>;
  /** Gives each row a menu, with these items above the actions. */
  menu?: (row: Row) => MenuItem[];
}

interface Props<Row> extends Paging {
  label: string;
  rows: Row[];
  columns: Array<Column<Row>>;
  keyOf: (row: Row) => string;
  /** Makes rows selectable. */
  bulk?: Bulk<Row>;
  /** Is told the keys of the rows, in the order in which they are shown. */
  onOrder?: (keys: string[]) => void;
  /** For a page with several tables. */
  urlPrefix?: string;
}

const PORTION = 100;
/** These fill a window, and are drawn ahead of the rest. */
const FIRST_ROWS = 20;
const NO_BULK = { noun: "", nameOf: () => "" };
const CELL = "px-2 first:pl-4 last:pr-4";
const FEATURES = tableFeatures({ rowSelectionFeature, rowSortingFeature, sortedRowModel: createSortedRowModel() });
const collator = new Intl.Collator("en", { numeric: true });

const idOf = (title: string): string => title.toLowerCase().replace(/\W+/g, "-");

function definitionOf<Row extends object>({ title, sortBy }: Column<Row>): ColumnDef<typeof FEATURES, Row> {
  return {
    id: idOf(title),
    accessorFn: (row) => sortBy?.(row) ?? undefined,
    enableSorting: sortBy !== undefined,
    sortUndefined: "last",
    sortFn(one, other, id) {
      const [a, b] = [one.getValue<string | number>(id), other.getValue<string | number>(id)];
      return typeof a === "number" ? a - Number(b) : collator.compare(a, String(b));
    },
  };
}

function SelectBox({
  label,
  isMixed = false,
  ...rest
}: ComponentProps<"input"> & { label: string; isMixed?: boolean }): ReactNode {
  return (
    <label className="-m-2 flex cursor-pointer p-2">
      <input
        type="checkbox"
        data-selects
        aria-label={label}
        ref={(box) => void (box && (box.indeterminate = isMixed))}
        className="size-4 shrink-0 cursor-pointer accent-accent-solid"
        {...rest}
      />
    </label>
  );
}

/** Every list of the console: it sorts, selects, keeps its header in view, and works from the keyboard. */
export function Table<Row extends object>({
  label,
  rows,
  columns: allColumns,
  keyOf,
  bulk: offered,
  urlPrefix,
  onOrder,
  more,
  loadAll,
}: Props<Row>): ReactNode {
  const isReadOnly = useIsReadOnly();
  const bulk = isReadOnly ? undefined : offered;
  const columns = isReadOnly ? allColumns.filter(({ title }) => title !== "Actions") : allColumns;
  const [limit, setLimit] = useState(PORTION);
  const isWhole = useDeferredValue(true, false);
  const table = useTable({
    features: FEATURES,
    data: rows,
    columns: columns.map(definitionOf),
    getRowId: keyOf,
    enableMultiSort: false,
    ...useTableState(urlPrefix),
  });
  const [sorted, isSorted] = [table.getRowModel().rows, table.state.sorting.length > 0];
  const selected = bulk ? sorted.filter((row) => row.getIsSelected()).map(({ original }) => original) : [];
  const clear = (): void => void (selected.length > 0 && table.resetRowSelection(true));
  const [begin, dialog] = useBulk(bulk ?? NO_BULK, clear);
  // The first page of a list says nothing about which of its rows is the largest.
  useEffect(() => void (isSorted && loadAll?.()), [isSorted, loadAll]);
  const order = onOrder && JSON.stringify(sorted.map(({ id }) => id));
  useEffect(() => void (order && onOrder(JSON.parse(order) as string[])), [order, onOrder]);

  const showMore = (): void => {
    if (rows.length <= limit) more?.();
    setLimit(limit + PORTION);
  };
  const menuOf = (row: Row, { menu, actions, nameOf }: Bulk<Row>): ReactNode => {
    const own = actions.filter((action) => rowsFor(action, [row]).length > 0);
    const items = own.map((action) => ({
      title: action.title,
      icon: action.icon,
      onSelect: () => begin(action, [row]),
    }));
    return <RowMenu name={nameOf(row)} groups={[menu?.(row) ?? [], items]} />;
  };
  const heading = ({ title, untitled, className }: Column<Row>): ReactNode => {
    const column = table.getColumn(idOf(title))!;
    const direction = column.getIsSorted();
    const Arrow = direction === "asc" ? ArrowUp : ArrowDown;
    return (
      <th
        key={title}
        scope="col"
        aria-sort={direction ? (direction === "asc" ? "ascending" : "descending") : undefined}
        className={clsx(CELL, "h-8 font-sans font-medium", className)}
      >
        {column.getCanSort() ? (
          <button
            type="button"
            onClick={column.getToggleSortingHandler()}
            className={clsx(
              "inline-flex h-6 items-center gap-1 whitespace-nowrap hover:text-ink",
              direction && "text-ink",
            )}
          >
            {title}
            {direction && <Arrow aria-hidden className="size-3" />}
          </button>
        ) : (
          <span className={clsx(untitled && "sr-only")}>{title}</span>
        )}
      </th>
    );
  };
  const isAllSelected = rows.length > 0 && selected.length === rows.length;
  return (
    <>
      <table aria-label={label} className="w-full table-fixed text-left">
        <thead className="sticky top-0 z-10 bg-sunken text-xs text-muted shadow-[0_1px_var(--color-line)]">
          <tr>
            {bulk && (
              <th scope="col" className={clsx(CELL, "w-10")}>
                <SelectBox
                  label="Select all"
                  checked={isAllSelected}
                  isMixed={selected.length > 0 && !isAllSelected}
                  onChange={() => (isAllSelected ? clear() : table.toggleAllRowsSelected(true))}
                />
              </th>
            )}
            {columns.map(heading)}
            {bulk?.menu && (
              <th scope="col" className="w-11">
                <span className="sr-only">Actions</span>
              </th>
            )}
          </tr>
        </thead>
        <tbody>
          {sorted.slice(0, isWhole ? limit : FIRST_ROWS).map((row) => (
            <tr
              key={row.id}
              tabIndex={-1}
              onClick={openRow}
              onKeyDown={(event) => onRowKey(event, clear)}
              className={clsx(
                "border-t -outline-offset-2 **:scroll-my-16 has-data-opens:cursor-pointer",
                row.getIsSelected()
                  ? "bg-accent-soft/60"
                  : "has-focus-visible:bg-sunken has-data-opens:hover:bg-sunken",
              )}
            >
              {bulk && (
                <td className={CELL}>
                  <SelectBox
                    label={`Select ${bulk.nameOf(row.original)}`}
                    checked={row.getIsSelected()}
                    onChange={row.getToggleSelectedHandler()}
                  />
                </td>
              )}
              {columns.map(({ title, className, cell }) => (
                <td key={title} className={clsx(CELL, "h-10 truncate py-1.5", className)}>
                  {cell(row.original)}
                </td>
              ))}
              {bulk?.menu && <td className="pl-1">{menuOf(row.original, bulk)}</td>}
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
          {more && isSorted && (
            <span className="ml-2 text-xs text-muted">
              Sorted among the {rows.length.toLocaleString("en")} rows that are loaded.
            </span>
          )}
        </div>
      )}
      {bulk && selected.length > 0 && (
        <SelectionBar
          rows={selected}
          actions={bulk.actions}
          onAction={(action) => begin(action, selected)}
          onClear={clear}
        />
      )}
      {dialog}
    </>
  );
}
