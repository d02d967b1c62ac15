import { functionalUpdate, type RowSelectionState, type SortingState, type Updater } from "@tanstack/react-table";
import { useMemo, useState } from "react";
import { useUrlState } from "../data/use-url-state";

/** A longer selection would make a URL that proxies refuse, so it is kept in memory alone. */
const LONGEST_IN_URL = 1500;

interface TableState {
  state: { sorting: SortingState; rowSelection: RowSelectionState };
  onSortingChange: (change: Updater<SortingState>) => void;
  onRowSelectionChange: (change: Updater<RowSelectionState>) => void;
}

export function selectionParam(keys: string[]): string | null {
  const text = keys.map(encodeURIComponent).join();
  return text.length <= LONGEST_IN_URL ? text : null;
}

function selectionIn(text: string): RowSelectionState {
  const decode = (key: string): string => new URLSearchParams(`key=${key}`).get("key")!;
  return Object.fromEntries(text ? text.split(",").map((key) => [decode(key), true]) : []);
}

function useSorting(sort: string): Array<{ id: string; desc: boolean }> {
  return useMemo(() => (sort ? [{ id: sort.replace(/^-/, ""), desc: sort.startsWith("-") }] : []), [sort]);
}

/** Sorting and selection, in the URL as `sort=-calls` and `selected=a,b`. `prefix` tells a page's tables apart. */
export function useTableState(prefix = ""): TableState {
  const [get, set] = useUrlState();
  const [sort, inUrl] = [get(`${prefix}sort`), get(`${prefix}selected`)];
  const sorting = useSorting(sort);
  // The URL follows a moment after a click, and is believed only when something else has changed it.
  const [own, setOwn] = useState({ rowSelection: selectionIn(inUrl), seen: inUrl, written: new Set<string>() });
  if (inUrl !== own.seen) {
    const isOwnChange = own.written.has(inUrl);
    const written = new Set([...own.written].filter((one) => isOwnChange && one !== inUrl));
    setOwn({ rowSelection: isOwnChange ? own.rowSelection : selectionIn(inUrl), seen: inUrl, written });
  }
  return {
    state: { sorting, rowSelection: own.rowSelection },
    onSortingChange(change) {
      const [next] = functionalUpdate(change, sorting);
      set({ [`${prefix}sort`]: next ? `${next.desc ? "-" : ""}${next.id}` : null });
    },
    onRowSelectionChange(change) {
      const rowSelection = functionalUpdate(change, own.rowSelection);
      const param = selectionParam(Object.keys(rowSelection)) ?? "";
      setOwn({ ...own, rowSelection, written: new Set([...own.written, param]) });
      set({ [`${prefix}selected`]: param });
    },
  };
}
