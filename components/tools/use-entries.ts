import type { UseQueryResult } from "@tanstack/react-query";
import { useState } from "react";
import type { EntryPage } from "@/lib/contracts/catalog";
import { withQuery } from "../data/api";
import { useApi } from "../data/queries";

const PORTION = 100;

/** The gateway searches, so that thousands of tools never reach the browser. */
export function useEntries(
  filter: Record<string, string>,
): [UseQueryResult<EntryPage>, more: (() => void) | undefined] {
  const [limit, setLimit] = useState(PORTION);
  const query = useApi<EntryPage>(withQuery("/tools", { ...filter, limit }), ["catalogs", "routes"], {
    keepLast: true,
  });
  return [query, query.data?.nextCursor ? () => setLimit(limit + PORTION) : undefined];
}
