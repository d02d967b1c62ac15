import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useId, useState } from "react";
import { api, ApiError } from "../data/api";

interface Previewed {
  missing: string[];
  obstacles: string[];
}

export interface Preview<Shown> {
  /** The last that could be made, so that the page keeps its shape while a typed value is still invalid. */
  shown: Shown | undefined;
  error: ApiError | undefined;
  /** Whether `shown` is for earlier values. */
  isStale: boolean;
  refetch: () => Promise<unknown>;
}

/** What a request would run, worked out anew whenever the request changes. */
export function usePreview<Shown extends Previewed>(path: string, request: object): Preview<Shown> {
  const query = useQuery({
    queryKey: [useId(), request],
    queryFn: ({ signal }) =>
      api<Shown>("POST", path, request, { signal }).then(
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

/** An obstacle that concerns one input begins with its name. */
export function obstacleAt({ obstacles }: Previewed, input: string): string | undefined {
  return obstacles.find((one) => one.startsWith(`${input}: `))?.slice(input.length + 2);
}

/** Throws what the form should show at its inputs, or else below them. */
export function refuseObstacles({ shown, error }: Preview<Previewed>, inputs: Array<{ name: string }>): void {
  if (error) throw error;
  const [first] = shown?.obstacles ?? [];
  if (!shown || first === undefined) return;
  const faults = inputs.flatMap(({ name }) =>
    obstacleAt(shown, name) ? [[`values.${name}`, obstacleAt(shown, name)!] as const] : [],
  );
  throw new ApiError(first, 400, Object.fromEntries(faults));
}
