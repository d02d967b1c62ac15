"use client";

import type { ReactNode } from "react";
import { useTimeRange } from "@/components/data/use-time-range";
import { useUrlState } from "@/components/data/use-url-state";
import { useViewer } from "@/components/data/viewer";
import { Tabs } from "@/components/ui/choice-bar";
import { ExportLink } from "@/components/ui/export-link";
import { FilterChips } from "@/components/ui/filter-chips";
import { Card, Page, Toolbar } from "@/components/ui/page";
import { TimeRangePicker } from "@/components/ui/time-range-picker";
import { useNow } from "@/components/ui/time-ago";
import { UnusedTable } from "./unused-table";
import { UsageCharts } from "./usage-charts";
import { DIMENSIONS, UsageTable, type Dimension } from "./usage-table";

const TABS = {
  user: "People",
  tool: "Tools",
  server: "Servers",
  route: "Routes",
  caller: "Callers",
  client: "Clients",
};
const UNUSED_TABS = { "unused-tools": "Unused tools", "unused-keys": "Unused keys" };

export default function UsagePage(): ReactNode {
  const [[get, set], { seesAll }, range] = [useUrlState(), useViewer(), useTimeRange("7d")];
  // The range is not known until the page has the browser's clock.
  const hasClock = useNow() > 0;
  const tabs = seesAll ? { ...TABS, ...UNUSED_TABS } : TABS;
  const tab = (Object.hasOwn(tabs, get("by")) ? get("by") : seesAll ? "user" : "tool") as
    Dimension | keyof typeof UNUSED_TABS;
  const isUnused = tab === "unused-tools" || tab === "unused-keys";
  const narrowing = Object.fromEntries(DIMENSIONS.map((name) => [name, get(name)]));
  const filter = { ...narrowing, ...range.times };
  return (
    <Page
      title="Usage"
      description={seesAll ? "Who used what. Choose a row to look closer." : "What you and your keys have used."}
      actions={
        <>
          <TimeRangePicker range={range} />
          {!isUnused && <ExportLink path="/usage.csv" filter={{ by: tab, ...filter }} />}
        </>
      }
    >
      {DIMENSIONS.some(get) && (
        <Toolbar>
          <FilterChips names={DIMENSIONS} />
        </Toolbar>
      )}
      {hasClock && <UsageCharts filter={filter} />}
      <Tabs label="Usage" options={tabs} value={tab} onChange={(by) => set({ by, sort: null, selected: null })}>
        {hasClock && (
          <Card key={tab}>
            {isUnused ? (
              <UnusedTable of={tab === "unused-tools" ? "tools" : "keys"} times={range.times} />
            ) : (
              <UsageTable by={tab} filter={filter} linked={{ ...narrowing, ...range.params }} />
            )}
          </Card>
        )}
      </Tabs>
    </Page>
  );
}
