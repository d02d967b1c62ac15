import { keepPreviousData, useInfiniteQuery, type UseInfiniteQueryResult } from "@tanstack/react-query";
import { useEffect, useRef } from "react";
import { api, withQuery } from "@/components/data/api";
import type { CallSummary } from "@/lib/contracts/activity";
import type { Page } from "@/lib/contracts/fields";

/** While live, it is the newest page, kept fresh. Paused, it holds still and pages into the past. */
export function useCalls(filter: Record<string, string>, isLive: boolean): UseInfiniteQueryResult<CallSummary[]> {
  const query = useInfiniteQuery({
    queryKey: ["/calls", filter],
    queryFn: ({ pageParam: cursor, signal }) =>
      api<Page<CallSummary>>("GET", withQuery("/calls", { ...filter, cursor }), undefined, { signal }),
    initialPageParam: "",
    getNextPageParam: ({ nextCursor }) => nextCursor,
    select: ({ pages }) => pages.flatMap(({ items }) => items),
    placeholderData: keepPreviousData,
    refetchOnWindowFocus: isLive,
    gcTime: 0,
    meta: { topics: isLive ? ["calls"] : [] },
  });
  // It has missed what happened while it held still.
  const { refetch } = query;
  const wasLive = useRef(isLive);
  useEffect(() => {
    if (isLive && !wasLive.current) void refetch();
    wasLive.current = isLive;
  }, [isLive, refetch]);
  return query;
}
