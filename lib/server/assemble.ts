import { join } from "node:path";
import type { Logger } from "pino";

import { KeyUsage } from "@/lib/access/key-usage";
import { AuditHistory } from "@/lib/activity/audit-history";
import { AuditRetention } from "@/lib/activity/audit-retention";
import { AuditTrail } from "@/lib/activity/audit-trail";
import { CallHistory } from "@/lib/activity/call-history";
import { CallLog } from "@/lib/activity/call-log";
import { LogRetention } from "@/lib/activity/retention";
import { SessionStore } from "@/lib/activity/session-store";
import { Traffic } from "@/lib/activity/traffic";
import type { Fleet } from "@/lib/api/fleet";
import { Playground } from "@/lib/api/playground/playground";
import { Assistant } from "@/lib/assistant/assistant";
import { Decisions } from "@/lib/assistant/decisions";
import { ModelProviders } from "@/lib/assistant/model-providers";
import { Endpoint } from "@/lib/endpoint/endpoint";
import type { Origins } from "@/lib/network/origins";
import { CallListeners } from "@/lib/plugins/call-listeners";
import { PluginHost } from "@/lib/plugins/plugin-host";
import { CatalogSearch } from "@/lib/registry/catalog-search";
import { CatalogStore } from "@/lib/registry/catalog-store";
import { Registry } from "@/lib/registry/registry";
import { EventBus } from "@/lib/store/event-bus";
import { openSqliteStore } from "@/lib/store/sqlite-store";
import type { Vault } from "@/lib/store/vault";
import { Unwritable } from "@/lib/store/write-health";
import { watchFleet } from "@/lib/telemetry/fleet-gauges";
import type { Metrics } from "@/lib/telemetry/metrics";
import { Telemetry } from "@/lib/telemetry/telemetry";
import { OpenApiServers } from "@/lib/upstream/openapi/openapi-servers";
import { Launcher } from "@/lib/upstream/processes/launcher";
import { ServerLogs } from "@/lib/upstream/server-logs";
import { Supervisor } from "@/lib/upstream/supervisor";
import { assembleAccess } from "./assemble-access";
import { assembleGuards } from "./assemble-guards";
import { applyConfigFile } from "./config-file";
import type { Settings } from "./settings";
import { handleStrayErrors } from "./stray-errors";

export interface Assembly {
  fleet: Fleet;
  endpoint: Endpoint;
  vault: Vault;
  metrics: Metrics;
  /** Starts the servers. Nothing runs before this, so a start that fails leaves no process. */
  start(): Promise<void>;
  close(): Promise<void>;
}

const UPKEEP_MS = 15_000;

/** Opens the data and wires the parts together. */
export async function assemble(
  settings: Settings,
  packageRoot: string,
  origins: Origins,
  logger: Logger,
): Promise<Assembly> {
  const events = new EventBus();
  const migrationsDir = join(packageRoot, "prisma", "migrations");
  const data = await openSqliteStore({ ...settings, migrationsDir, events, logger });
  const { database, vault, writeHealth, deferred } = data;
  const audit = new AuditTrail(database, events, logger);
  const auditRetention = new AuditRetention(database, settings.auditDays);
  const registry = await Registry.open(database, vault, events);
  const logs = new ServerLogs(events);
  const plugins = new PluginHost(settings.pluginFiles, registry, logs, logger);
  handleStrayErrors(plugins, logger);
  await plugins.load(settings.maxMessageBytes);
  if (settings.configFile) await applyConfigFile(settings.configFile, registry, audit, logger);
  const catalogs = await CatalogStore.open(database, events, deferred);
  const callLog = await CallLog.open(database, events, logger);
  const ownCommand = [process.execPath, join(packageRoot, "dist", "cli.js")];
  const launcher = new Launcher({ ...settings, ownCommand, dataDir: data.path });
  const base = { database, vault, registry, events, audit, origins, logger, settings };
  const { admission, tokens, upstreamAuth, ...access } = await assembleAccess({ ...base, deferred });
  const apis = new OpenApiServers(upstreamAuth.parts.outbound, settings.maxMessageBytes);
  const watcher = new CallListeners(plugins, registry);
  const supervisor = new Supervisor(
    launcher,
    { upstreamAuth, apis, plugins },
    logs,
    catalogs,
    events,
    logger,
    settings,
  );
  const telemetry = await Telemetry.open(settings.tracing, registry, logger);
  const { metrics, adoptTrace } = telemetry;
  const guards = await assembleGuards({ ...base, catalogs, audit, outbound: upstreamAuth.parts.outbound });
  const mediator = telemetry.createMediator({
    registry,
    catalogs,
    supervisor,
    callLog,
    watcher,
    guards,
    events,
    logger,
  });
  const keyUsage = new KeyUsage(database, events);
  const store = new SessionStore(database, logger);
  const endpoint = new Endpoint({ ...base, admission, tokens, mediator, store, keyUsage, adoptTrace });
  const retention = new LogRetention(database, events);
  writeHealth.recoverBy(
    () => store.flush(),
    () => callLog.flush(),
    () => keyUsage.save(),
    () => audit.flush(),
  );
  await endpoint.restoreSessions();

  const fleet: Fleet = {
    registry,
    catalogs,
    supervisor,
    plugins,
    apis,
    mediator,
    guards,
    keyUsage,
    retention,
    writeHealth,
    callLog,
    events,
    logger,
    ownCommand,
    sessions: endpoint.sessions,
    ...access,
    history: new CallHistory(database, callLog),
    audit,
    auditHistory: new AuditHistory(database),
    traffic: new Traffic(database, callLog),
    search: new CatalogSearch(registry, catalogs),
    playground: new Playground(registry, mediator, settings.inputTimeoutMs),
    assistant: new Assistant(
      new ModelProviders(database, vault, events),
      new Decisions(settings.inputTimeoutMs),
      vault,
      logger,
    ),
  };
  watchFleet(metrics, fleet);

  const upkeep = async (...jobs: Array<Promise<void>>): Promise<void> => {
    await Promise.all(jobs).catch((error: unknown) => {
      if (!(error instanceof Unwritable)) logger.error({ err: error }, "Upkeep of the database failed");
    });
  };
  const timer = setInterval(
    () =>
      void upkeep(
        keyUsage.save(),
        endpoint.upkeep(),
        retention.prune(),
        auditRetention.prune(),
        callLog.rollups.prune(),
        access.oauth.upkeep(),
      ),
    UPKEEP_MS,
  );
  process.once("exit", () => launcher.killAll());

  return {
    fleet,
    endpoint,
    vault,
    metrics,
    async start() {
      await plugins.start();
      supervisor.apply(registry.snapshot);
      registry.onChange((snapshot) => supervisor.apply(snapshot));
      watcher.open();
      const reaped = await launcher.reapLeftovers();
      if (reaped > 0) logger.warn({ processes: reaped }, "Killed processes that an earlier run left behind");
    },
    async close() {
      clearInterval(timer);
      guards.approvals.close();
      await endpoint.close(settings.shutdownGraceMs);
      await supervisor.close();
      await plugins.stop();
      await upkeep(callLog.flush(), guards.review.flush(), keyUsage.save(), audit.close(), telemetry.close());
      await data.close();
    },
  };
}
