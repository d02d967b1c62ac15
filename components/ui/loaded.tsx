import type { UseQueryResult } from "@tanstack/react-query";
import { CircleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "./button";
import { Empty } from "./empty";

export function LoadFailure({ error, retry }: { error: Error; retry: () => void }): ReactNode {
  return (
    <div role="alert">
      <Empty icon={CircleAlert} title="This could not be loaded" action={<Button onClick={retry}>Try again</Button>}>
        {error.message}
      </Empty>
    </div>
  );
}

export function Loading(): ReactNode {
  return (
    <div role="status" aria-label="Loading" className="grid gap-3 p-4 motion-safe:animate-pulse">
      {["w-2/5", "w-4/5", "w-3/5"].map((width) => (
        <div key={width} className={`h-4 rounded bg-hover ${width}`} />
      ))}
    </div>
  );
}

interface Props<Data> {
  query: UseQueryResult<Data>;
  /** Shown in place of an empty list. */
  empty?: ReactNode;
  children: (data: Data) => ReactNode;
}

/** The loading, error and empty states of a query. Data that has loaded stays while the gateway is away. */
export function Loaded<Data>({ query: { data, error, refetch }, empty, children }: Props<Data>): ReactNode {
  const isGone = error !== null && "status" in error && error.status === 404;
  if (error && (data === undefined || isGone)) return <LoadFailure error={error} retry={() => void refetch()} />;
  if (data === undefined) return <Loading />;
  return empty && Array.isArray(data) && data.length === 0 ? empty : children(data);
}
