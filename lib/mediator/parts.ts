import type { Logger } from "pino";
import type { CallLog } from "@/lib/activity/call-log";
import type { Guards } from "@/lib/guards/guards";
import type { ReviewReader } from "@/lib/guards/review/review";
import type { CatalogStore } from "@/lib/inventory/catalog-store";
import type { InventoryReader } from "@/lib/inventory/inventory";
import type { Search } from "@/lib/search/search";
import type { EventBus } from "@/lib/store/event-bus";
import type { ServerLogs } from "@/lib/upstream/server-logs";
import type { RunningServers } from "@/lib/upstream/supervisor";
import type { CallWatcher } from "./call";
import type { RouteCatalogs } from "./catalog/route-catalogs";
import type { Resources } from "./resources";
import type { Subscriptions } from "./subscriptions";
import type { Tasks } from "./tasks";
import type { ArgumentJudge } from "@/lib/argument-rules/argument-judge";
import type { ResultFilter } from "./results/result-filter";
import type { ResultStore } from "./results/result-store";
import type { Skills } from "./skills";

export interface MediatorParts {
  inventory: InventoryReader;
  catalogs: Pick<CatalogStore, "get">;
  supervisor: RunningServers;
  logs: ServerLogs;
  search: Search;
  argumentJudge: ArgumentJudge;
  resultFilter: ResultFilter;
  callLog: CallLog;
  watcher: CallWatcher;
  guards: Omit<Guards, "review"> & { review: ReviewReader };
  events: EventBus;
  logger: Logger;
}

/** What the steps work with. */
export interface StepParts extends MediatorParts {
  routeCatalogs: RouteCatalogs;
  resources: Resources;
  results: ResultStore;
  skills: Skills;
  subscriptions: Subscriptions;
  tasks: Tasks;
}
