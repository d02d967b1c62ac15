import type { Logger } from "pino";
import type { Accounts } from "@/lib/access/accounts";
import type { KeyUsage } from "@/lib/access/key-usage";
import type { SecondFactors } from "@/lib/access/second-factors";
import type { UserSecrets } from "@/lib/access/user-secrets";
import type { AuditHistory } from "@/lib/activity/audit-history";
import type { AuditTrail } from "@/lib/activity/audit-trail";
import type { CallHistory } from "@/lib/activity/call-history";
import type { CallLog } from "@/lib/activity/call-log";
import type { LogRetention } from "@/lib/activity/retention";
import type { SessionDirectory } from "@/lib/activity/session-store";
import type { Traffic } from "@/lib/activity/traffic";
import type { Assistant } from "@/lib/assistant/assistant";
import type { Guards } from "@/lib/guards/guards";
import type { Mediator } from "@/lib/mediator/mediator";
import type { AuthorizationServer } from "@/lib/oauth/authorization-server";
import type { PluginHost } from "@/lib/plugins/plugin-host";
import type { CatalogSearch } from "@/lib/registry/catalog-search";
import type { CatalogStore } from "@/lib/registry/catalog-store";
import type { Registry } from "@/lib/registry/registry";
import type { EventBus } from "@/lib/store/event-bus";
import type { WriteHealth } from "@/lib/store/write-health";
import type { AccountLinking } from "@/lib/upstream/auth/account-linking";
import type { OpenApiServers } from "@/lib/upstream/openapi/openapi-servers";
import type { Supervisor } from "@/lib/upstream/supervisor";
import type { Playground } from "./playground/playground";

/** The running parts that the admin API works on. */
export interface Fleet {
  registry: Registry;
  catalogs: CatalogStore;
  search: CatalogSearch;
  supervisor: Supervisor;
  plugins: PluginHost;
  apis: OpenApiServers;
  mediator: Mediator;
  guards: Guards;
  playground: Playground;
  assistant: Assistant;
  sessions: SessionDirectory;
  history: CallHistory;
  audit: AuditTrail;
  auditHistory: AuditHistory;
  traffic: Traffic;
  retention: LogRetention;
  writeHealth: WriteHealth;
  callLog: CallLog;
  accounts: Accounts;
  userSecrets: UserSecrets;
  secondFactors: SecondFactors;
  oauth: AuthorizationServer;
  linking: AccountLinking;
  keyUsage: KeyUsage;
  events: EventBus;
  logger: Logger;
  /** How to run this very `mcp-fleet`. */
  ownCommand: string[];
}
