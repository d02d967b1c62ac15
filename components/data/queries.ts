import { keepPreviousData, useQuery, type UseQueryResult } from "@tanstack/react-query";
import { useMemo } from "react";
import type { SessionView, Topic } from "@/lib/contracts/activity";
import type { PendingView } from "@/lib/contracts/approval";
import type { Page } from "@/lib/contracts/fields";
import type { GroupView } from "@/lib/contracts/group";
import type { OwnValuesView } from "@/lib/contracts/personal";
import type { RouteView, ToolSummary } from "@/lib/contracts/route";
import type { ServerBrief, ServerView } from "@/lib/contracts/server";
import type { ConnectedAccountView } from "@/lib/contracts/server-auth";
import type { AboutView, SettingsView } from "@/lib/contracts/settings";
import type { TrafficTotal } from "@/lib/contracts/traffic";
import type { UserView } from "@/lib/contracts/user";
import { api, withQuery } from "./api";
import { useViewer } from "./viewer";

interface Options {
  /** Keeps the last answer on screen while a changed path loads, as for a search. */
  keepLast?: boolean;
  refetchInterval?: number;
}

/** Reads a path, and reads it again whenever one of the topics changes. A null path reads nothing. */
export function useApi<Result>(path: string | null, topics: Topic[], options: Options = {}): UseQueryResult<Result> {
  return useQuery<Result>({
    queryKey: [path],
    queryFn: ({ signal }) => api<Result>("GET", path!, undefined, { signal }),
    enabled: path !== null,
    meta: { topics },
    placeholderData: options.keepLast ? keepPreviousData : undefined,
    refetchInterval: options.refetchInterval,
  });
}

/** Every page of a collection. One that is for admins and viewers is empty to a member. */
export function useItems<Item>(
  path: string,
  topics: Topic[],
  {
    filter,
    forAdmins,
    refetchInterval,
  }: Pick<Options, "refetchInterval"> & { filter?: Record<string, string | undefined>; forAdmins?: boolean } = {},
): UseQueryResult<Item[]> {
  const isHidden = !useViewer().seesAll && forAdmins;
  return useQuery({
    queryKey: [path, "items", filter],
    meta: { topics },
    refetchInterval,
    async queryFn({ signal }) {
      const items: Item[] = [];
      if (isHidden) return items;
      for (let cursor: string | null | undefined; cursor !== null;) {
        const page: Page<Item> = await api("GET", withQuery(path, { ...filter, limit: 5000, cursor }), undefined, {
          signal,
        });
        items.push(...page.items);
        cursor = page.nextCursor;
      }
      return items;
    },
  });
}

export const useServers = (): UseQueryResult<ServerView[]> =>
  useItems("/servers", ["servers", "catalogs", "checks", "discover"], { forAdmins: true });
/** All that a picker or a count needs, at a tenth of the size. */
export const useServerStates = (): UseQueryResult<ServerBrief[]> =>
  useItems("/server-states", ["servers", "catalogs", "routes"]);

function useByName<Item extends { name: string }>(items: Item[] | undefined): ReadonlyMap<string, Item> {
  return useMemo(() => new Map(items?.map((item) => [item.name, item])), [items]);
}

export const useStatesByName = (): ReadonlyMap<string, ServerBrief> => useByName(useServerStates().data);
/** Of the last day. */
export const useTrafficBy = (by: "server" | "route"): ReadonlyMap<string, TrafficTotal> =>
  useByName(useItems<TrafficTotal>("/traffic/totals", ["calls"], { filter: { by }, forAdmins: true }).data);
export const useUsers = (): UseQueryResult<UserView[]> => useItems("/users", ["users"], { forAdmins: true });
export const useGroups = (): UseQueryResult<GroupView[]> =>
  useItems("/groups", ["groups", "users"], { forAdmins: true });
export const useOwnValues = (): UseQueryResult<OwnValuesView[]> => useItems("/personal-values", ["accounts", "routes"]);
export const useSettings = (): UseQueryResult<SettingsView> => useApi("/settings", ["settings"]);
export const useConnectedAccounts = (): UseQueryResult<ConnectedAccountView[]> =>
  useItems("/connected-accounts", ["accounts", "routes"]);
export const useRoutes = (): UseQueryResult<RouteView[]> => useItems("/routes", ["routes"]);
export const useSessions = (): UseQueryResult<SessionView[]> => useItems("/sessions", ["sessions", "calls"]);
export const usePending = (): PendingView =>
  useApi<PendingView>("/pending", ["approvals", "changes"]).data ?? { calls: 0, changes: 0 };
export const useAbout = (): UseQueryResult<AboutView> => useApi("/about", []);
export const useToolSummary = (slug: string): ToolSummary | undefined =>
  useApi<ToolSummary>(`/routes/${slug}/tool-summary`, ["routes", "catalogs"]).data;
