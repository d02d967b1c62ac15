import type { UseQueryResult } from "@tanstack/react-query";
import { useState } from "react";
import type { Topic } from "@/lib/contracts/activity";
import { withQuery } from "./api";
import { useApi } from "./queries";

const PORTION = 100;
const MOST_ROWS = 10_000;

/** Both are missing once everything is loaded. */
export interface Paging {
  more?: () => void;
  /** Loads as many as the gateway gives at once. */
  loadAll?: () => void;
}

interface Growing {
  nextCursor?: string | null;
  hasMore?: boolean;
  items?: unknown[];
  total?: number;
}

/** The start of a list that the gateway filters, so that thousands of items never reach the browser unasked. */
export function useGrowingPage<Result extends Growing>(
  path: string,
  filter: Record<string, string>,
  topics: Topic[],
): [UseQueryResult<Result>, Paging] {
  const [limit, setLimit] = useState(PORTION);
  const query = useApi<Result>(withQuery(path, { ...filter, limit }), topics, { keepLast: true });
  const { nextCursor, hasMore, items = [], total = 0 } = query.data ?? {};
  if (!nextCursor && !hasMore && items.length >= total) return [query, {}];
  return [query, { more: () => setLimit(Math.min(limit + PORTION, MOST_ROWS)), loadAll: () => setLimit(MOST_ROWS) }];
}
