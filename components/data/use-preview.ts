import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useId, useState } from "react";
import { api, type ApiError } from "./api";

export interface Preview<Shown> {
  /** The last that could be made, so that the page keeps its shape while a typed value is still invalid. */
  shown: Shown | undefined;
  error: ApiError | undefined;
  /** Whether `shown` is for earlier values. */
  isStale: boolean;
  refetch: () => Promise<unknown>;
}

/** What a request would do, worked out anew whenever the request changes. */
export function usePreview<Shown>(path: string, request: object): Preview<Shown> {
  return usePreviewBy((signal) => api<Shown>("POST", path, request, { signal }), request);
}

/** The same for a request that is not JSON. `inputs` is what it depends on. */
export function usePreviewBy<Shown>(send: (signal: AbortSignal) => Promise<Shown>, inputs: object): Preview<Shown> {
  const query = useQuery({
    queryKey: [useId(), inputs],
    queryFn: ({ signal }) =>
      send(signal).then(
        (made) => ({ made, error: undefined }),
        (error: ApiError) => ({ made: undefined, error }),
      ),
    placeholderData: keepPreviousData,
    staleTime: Infinity,
    gcTime: 0,
    meta: { topics: [] },
  });
  const [shown, setShown] = useState<Shown>();
  if (query.data?.made && query.data.made !== shown) setShown(query.data.made);
  return {
    shown,
    error: query.data?.error,
    isStale: query.isPending || query.isPlaceholderData,
    refetch: query.refetch,
  };
}
