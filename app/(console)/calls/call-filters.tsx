import type { ReactNode } from "react";
import { CALL_STATUS_TITLES } from "@/components/calls/call-status";
import { useApi, useRoutes, useServerStates, useUsers } from "@/components/data/queries";
import { useTimeRange } from "@/components/data/use-time-range";
import { useUrlState } from "@/components/data/use-url-state";
import { useViewer } from "@/components/data/viewer";
import { FilterChips } from "@/components/ui/filter-chips";
import { FilterSelect } from "@/components/ui/filter-select";
import { Toolbar } from "@/components/ui/page";
import { SearchInput } from "@/components/ui/search-input";
import { TimeRangePicker } from "@/components/ui/time-range-picker";
import type { CallSummary } from "@/lib/contracts/activity";
import type { UsagePage } from "@/lib/contracts/usage";

export const FILTERS = ["search", "user", "caller", "client", "route", "server", "status", "tool", "session"];

/** The URL's filters in the API's terms, where a denial is a kind of error. */
export function useCallFilter(): Record<string, string> {
  const [[get], { times }] = [useUrlState(), useTimeRange()];
  const isRefused = get("status") === "denied" || get("status") === "error";
  const status = isRefused && { status: "error", denied: String(get("status") === "denied") };
  return { ...Object.fromEntries(FILTERS.map((name) => [name, get(name)])), ...times, ...status };
}

/** `shown` are the calls on the page, whose names are offered even if they are not among the busiest. */
export function CallFilters({ shown }: { shown: CallSummary[] }): ReactNode {
  const [[get, set], range, { seesAll }] = [useUrlState(), useTimeRange(), useViewer()];
  const [routes, servers, users] = [useRoutes().data ?? [], useServerStates().data ?? [], useUsers().data ?? []];
  const callers = useApi<UsagePage>("/usage?by=caller&limit=200", []).data?.items ?? [];
  const clients = useApi<UsagePage>("/usage?by=client&limit=200", []).data?.items ?? [];
  const callerTitles = [...callers, ...shown.map(({ caller, user }) => ({ ...caller, user }))]
    .map(({ id, name, user }) => [id!, user && user !== name ? `${name} (${user})` : name!] as const)
    .sort((a, b) => a[1].localeCompare(b[1]));
  const select = (name: string, label: string, all: string, options: string[] | Record<string, string>): ReactNode => (
    <FilterSelect
      label={label}
      all={all}
      options={options}
      value={get(name)}
      onChange={(value) => set({ [name]: value })}
      className="min-w-26 flex-1"
    />
  );
  return (
    <Toolbar>
      <SearchInput
        label="Search calls"
        value={get("search")}
        onChange={(search) => set({ search })}
        className="w-full sm:w-40"
      />
      <TimeRangePicker range={range} all="Any time" />
      {seesAll &&
        select("user", "Person", "Anyone", [
          ...users.map(({ email }) => email),
          ...shown.flatMap(({ user }) => user ?? []),
        ])}
      {select("caller", "Key", "Any key", Object.fromEntries(callerTitles))}
      {select("client", "Client", "Any client", [
        ...clients.flatMap(({ name }) => name ?? []),
        ...shown.map(({ client }) => client),
      ])}
      {select(
        "route",
        "Route",
        "All routes",
        routes.map(({ slug }) => slug),
      )}
      {select(
        "server",
        "Server",
        "All servers",
        servers.map(({ name }) => name),
      )}
      {select("status", "Status", "Any status", CALL_STATUS_TITLES)}
      <FilterChips names={["tool", "session"]} />
    </Toolbar>
  );
}
