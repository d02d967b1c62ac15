import type { Logger } from "pino";
import type { AuditTrail } from "@/lib/activity/audit-trail";
import type { Webhooks } from "@/lib/alerts/webhooks";
import { Approvals } from "@/lib/guards/approvals/approvals";
import { Continuations } from "@/lib/guards/approvals/continuations";
import { CallCaps } from "@/lib/guards/call-caps";
import type { Guards } from "@/lib/guards/guards";
import { RateLimits } from "@/lib/guards/rate-limits";
import { Review } from "@/lib/guards/review/review";
import type { CatalogStore } from "@/lib/inventory/catalog-store";
import type { Inventory } from "@/lib/inventory/inventory";
import type { Database } from "@/lib/store/database";
import type { EventBus } from "@/lib/store/event-bus";
import type { Peers } from "@/lib/store/peers";
import type { Settings } from "./settings";

interface Base {
  database: Database;
  inventory: Inventory;
  catalogs: CatalogStore;
  audit: AuditTrail;
  webhooks: Webhooks;
  events: EventBus;
  logger: Logger;
  peers: Peers;
  settings: Settings;
}

export async function assembleGuards(base: Base): Promise<Guards> {
  return {
    review: await Review.open(base),
    approvals: new Approvals(base),
    continuations: new Continuations(base.settings.inputTimeoutMs),
    rateLimits: new RateLimits(),
    caps: new CallCaps(base.inventory, base.peers),
  };
}
