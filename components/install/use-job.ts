import { useQuery, useQueryClient } from "@tanstack/react-query";
import { api, type ApiError } from "../data/api";
import { useDraft } from "../forms/drafts";

interface Job {
  id: string;
  state: string;
}

export interface FollowedJob<View> {
  job: View | undefined;
  isLoading: boolean;
  /** Undefined forgets it. */
  follow: (job: View | undefined) => void;
}

const POLL_MS = 400;
/** Someone else's edit can end an upgrade that waits. */
const WAITING_POLL_MS = 3000;

export function isOver({ state }: Job): boolean {
  return state === "done" || state === "failed";
}

/** An install or an upgrade. It goes on at the gateway, and the tab finds it again after a reload or another page. */
export function useJob<View extends Job>(collection: "installs" | "upgrades", subject: string): FollowedJob<View> {
  const [[id, setId], client] = [useDraft<string>(`${collection} ${subject}`, "all"), useQueryClient()];
  const query = useQuery({
    queryKey: [collection, id],
    queryFn: ({ signal }) =>
      api<View>("GET", `/${collection}/${id}`, undefined, { signal }).catch((error: ApiError) =>
        // The gateway forgets a job after an hour, and at a restart.
        error.status === 404 ? null : Promise.reject(error),
      ),
    enabled: id !== undefined,
    refetchInterval: ({ state: { data } }) =>
      data === null || (data && isOver(data)) ? false : data?.state === "ready" ? WAITING_POLL_MS : POLL_MS,
    meta: { topics: [] },
  });
  return {
    job: query.data ?? undefined,
    isLoading: query.isLoading,
    follow(job) {
      if (job) client.setQueryData([collection, job.id], job);
      setId(job?.id);
    },
  };
}
