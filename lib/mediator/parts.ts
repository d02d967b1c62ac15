import type { Logger } from "pino";
import type { CallLog } from "@/lib/activity/call-log";
import type { Guards } from "@/lib/guards/guards";
import type { CatalogStore } from "@/lib/inventory/catalog-store";
import type { Inventory } from "@/lib/inventory/inventory";
import type { Search } from "@/lib/search/search";
import type { EventBus } from "@/lib/store/event-bus";
import type { ServerLogs } from "@/lib/upstream/server-logs";
import type { Supervisor } from "@/lib/upstream/supervisor";
import type { CallWatcher } from "./call";
import type { RouteCatalogs } from "./catalog/route-catalogs";
import type { Resources } from "./resources";
import type { Subscriptions } from "./subscriptions";
import type { Tasks } from "./tasks";

export interface MediatorParts {
  inventory: Inventory;
  catalogs: CatalogStore;
  supervisor: Supervisor;
  logs: ServerLogs;
  search: Search;
  callLog: CallLog;
  watcher: CallWatcher;
  guards: Guards;
  events: EventBus;
  logger: Logger;
}

/** What the steps work with. */
export interface StepParts extends MediatorParts {
  routeCatalogs: RouteCatalogs;
  resources: Resources;
  subscriptions: Subscriptions;
  tasks: Tasks;
}
