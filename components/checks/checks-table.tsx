import { ListChecks, Play, Trash2 } from "lucide-react";
import dynamic from "next/dynamic";
import type { ReactNode } from "react";
import type { CheckRun, CheckView } from "@/lib/contracts/check";
import { api, withQuery } from "../data/api";
import { useItems } from "../data/queries";
import { setUrlState, useUrlState } from "../data/use-url-state";
import { formatMs, matchesSearch } from "../format";
import { eachRow } from "../table/bulk";
import { numberColumn, RowName, timeColumn } from "../table/row-cells";
import { Table, type Bulk, type Column } from "../table/table";
import { ButtonLink } from "../ui/button";
import { Empty } from "../ui/empty";
import { Loaded } from "../ui/loaded";
import { Card } from "../ui/page";
import { UnlessReadOnly } from "../unless-read-only";
import { CheckStatus } from "./check-status";
import { describeInterval } from "./check-values";

const CheckSheet = dynamic(() => import("./check-sheet").then((module) => module.CheckSheet), { ssr: false });

const rankOf = ({ lastRun }: CheckView): number => ["passed", undefined, "skipped", "failed"].indexOf(lastRun?.state);
const hasFailed = ({ lastRun }: CheckView): boolean => lastRun?.state === "failed";
const placeOf = ({ server, route }: CheckView): string => server ?? `/mcp/${route}`;

const COLUMNS: Array<Column<CheckView>> = [
  {
    title: "Check",
    sortBy: ({ name }) => name,
    cell: (check) => (
      <>
        <RowName onClick={() => setUrlState({ open: check.id })}>{check.name}</RowName>
        <p className={`truncate text-xs ${hasFailed(check) ? "text-bad" : "text-muted"}`}>
          {check.lastRun?.faults[0] ?? check.tool}
        </p>
      </>
    ),
  },
  { title: "Status", className: "w-26", sortBy: rankOf, cell: ({ lastRun }) => <CheckStatus state={lastRun?.state} /> },
  { title: "On", className: "w-40 max-sm:hidden", sortBy: placeOf, cell: placeOf },
  {
    title: "Runs",
    className: "w-36 max-lg:hidden",
    sortBy: ({ intervalSeconds }) => intervalSeconds,
    cell: ({ intervalSeconds }) => <span className="text-muted">{describeInterval(intervalSeconds)}</span>,
  },
  timeColumn("Last run", "w-24 max-sm:hidden", ({ lastRun }) => lastRun?.ranAt ?? null),
  numberColumn("Took", "w-20 max-lg:hidden", ({ lastRun }) => lastRun?.durationMs, formatMs),
];

const BULK: Bulk<CheckView> = {
  noun: "check",
  nameOf: ({ name }) => name,
  menu: () => [],
  actions: [
    {
      title: "Run",
      done: "Passed:",
      icon: Play,
      act: eachRow(async ({ id }) => {
        const { passed, faults } = await api<CheckRun>("POST", `/checks/${id}/run`);
        if (!passed) throw new Error(faults.join(" "));
      }),
    },
    {
      title: "Delete",
      done: "Deleted",
      icon: Trash2,
      appliesTo: ({ mayEdit }) => mayEdit,
      act: eachRow(({ id }) => api("DELETE", `/checks/${id}`)),
      undo: "delay",
    },
  ],
};

/** All checks, or those that reach one server, with those that fail first. */
export function ChecksTable({ server, search = "" }: { server?: string; search?: string }): ReactNode {
  const [[get], checks] = [useUrlState(), useItems<CheckView>("/checks", ["checks", "routes"], { filter: { server } })];
  const opened = checks.data?.find(({ id }) => id === get("open"));
  const empty = (
    <Empty
      icon={ListChecks}
      title="No checks yet"
      action={
        <UnlessReadOnly>
          <ButtonLink href={withQuery("/playground", { server })}>Open the playground</ButtonLink>
        </UnlessReadOnly>
      }
    >
      Run a tool in the playground, or open a logged call, and save it as a check.
    </Empty>
  );
  const rowsOf = (all: CheckView[]): CheckView[] =>
    all
      .filter((check) => matchesSearch(search, check.name, check.tool, placeOf(check)))
      .sort((a, b) => Number(hasFailed(b)) - Number(hasFailed(a)));
  return (
    <Card>
      <Loaded query={checks} empty={empty}>
        {(all) => <Table label="Checks" rows={rowsOf(all)} columns={COLUMNS} keyOf={({ id }) => id} bulk={BULK} />}
      </Loaded>
      {opened && <CheckSheet key={opened.id} check={opened} />}
    </Card>
  );
}
