import { join } from "node:path";
import type { Logger } from "pino";

import { KeyUsage } from "@/lib/access/key-usage";
import { AuditHistory } from "@/lib/activity/audit-history";
import { AuditRetention } from "@/lib/activity/audit-retention";
import { AuditTrail } from "@/lib/activity/audit-trail";
import { CallBlocks } from "@/lib/activity/call-blocks";
import { CallHistory } from "@/lib/activity/call-history";
import { CallLog } from "@/lib/activity/call-log";
import { LogRetention } from "@/lib/activity/retention";
import { SessionStore } from "@/lib/activity/session-store";
import { Traffic } from "@/lib/activity/traffic";
import { Usage } from "@/lib/activity/usage";
import { UsageSums } from "@/lib/activity/usage-sums";
import { HealthWatch } from "@/lib/alerts/health-watch";
import { StatusHistory } from "@/lib/alerts/status-history";
import { Webhooks } from "@/lib/alerts/webhooks";
import { shareAcrossNodes } from "@/lib/api/cluster-queries";
import type { Fleet } from "@/lib/api/fleet";
import { fleetServer } from "@/lib/api/fleet-server";
import type { Parts } from "@/lib/api/parts";
import { Playground } from "@/lib/api/playground/playground";
import { Assistant } from "@/lib/assistant/assistant";
import { Decisions } from "@/lib/assistant/decisions";
import { ModelProviders } from "@/lib/assistant/model-providers";
import { Endpoint } from "@/lib/endpoint/endpoint";
import type { Origins } from "@/lib/network/origins";
import { CallListeners } from "@/lib/plugins/call-listeners";
import { PluginHost } from "@/lib/plugins/plugin-host";
import { CatalogSearch } from "@/lib/inventory/catalog-search";
import { CatalogStore } from "@/lib/inventory/catalog-store";
import { ImportExport } from "@/lib/inventory/import-export";
import { Inventory } from "@/lib/inventory/inventory";
import { Search } from "@/lib/search/search";
import { EventBus } from "@/lib/store/event-bus";
import { Peers } from "@/lib/store/peers";
import type { Vault } from "@/lib/store/vault";

import { watchFleet } from "@/lib/telemetry/fleet-gauges";
import type { Metrics } from "@/lib/telemetry/metrics";
import { Telemetry } from "@/lib/telemetry/telemetry";
import { OwnCredentials } from "@/lib/upstream/auth/own-credentials";
import { OpenApiServers } from "@/lib/upstream/openapi/openapi-servers";
import { Launcher } from "@/lib/upstream/processes/launcher";
import { Sandboxes } from "@/lib/upstream/sandbox/sandboxes";
import { ServerLogs } from "@/lib/upstream/server-logs";
import { Supervisor } from "@/lib/upstream/supervisor";
import { assembleAccess } from "./assemble-access";
import { assembleGuards } from "./assemble-guards";
import { assembleRegistry } from "./assemble-registry";
import { applyConfigFile } from "./config-file";
import { disconnectOnRevocation } from "./disconnect-on-revocation";
import { joinCluster } from "./join-cluster";
import { openStore } from "./open-store";
import type { Settings } from "./settings";
import { handleStrayErrors } from "./stray-errors";
import { runJobs, scheduleUpkeep } from "./upkeep";
import { ArgumentJudge } from "@/lib/argument-rules/argument-judge";
import { Embeddings } from "@/lib/embeddings/embeddings";
import { ResultFilter } from "@/lib/mediator/results/result-filter";

export interface Assembly {
  fleet: Fleet;
  endpoint: Endpoint;
  vault: Vault;
  metrics: Metrics;
  /** Starts the servers. Nothing runs before this, so a start that fails leaves no process. */
  start(port: number): Promise<void>;
  close(): Promise<void>;
}

/** Opens the data and wires the parts together. */
export async function assemble(
  settings: Settings,
  packageRoot: string,
  origins: Origins,
  logger: Logger,
): Promise<Assembly> {
  const events = new EventBus();
  const { data, cluster } = await openStore(settings, packageRoot, events, logger);
  const peers = cluster ?? new Peers();
  const { database, vault, writeHealth, deferred } = data;
  const audit = new AuditTrail(database, events, logger);
  const auditRetention = new AuditRetention(database, settings.auditDays);
  const inventory = await Inventory.open(database, vault, events);
  const logs = new ServerLogs(events);
  const plugins = new PluginHost(settings.pluginFiles, settings.pluginTimeoutMs, inventory, logs, logger);
  handleStrayErrors(plugins, logger);
  await plugins.load(settings.maxMessageBytes);
  if (settings.configFile) await applyConfigFile(settings.configFile, inventory, audit, logger);
  const catalogs = await CatalogStore.open(database, events, deferred);
  const callLog = await CallLog.open(database, events, logger);
  const ownCommand = [process.execPath, join(packageRoot, settings.isDev ? ".dev" : "dist", "cli.js")];
  const sandboxes = new Sandboxes({ ...settings, packageRoot, dataDir: data.path }, events);
  const launcher = new Launcher({ ...settings, ownCommand, dataDir: data.path }, sandboxes);
  const base = { database, vault, inventory, events, audit, origins, logger, peers, settings };
  const { admission, tokens, upstreamAuth, ...access } = await assembleAccess({ ...base, deferred });
  const apis = new OpenApiServers(upstreamAuth.parts.outbound, settings);
  const watcher = new CallListeners(plugins, inventory);
  const supervisor = new Supervisor(
    launcher,
    {
      upstreamAuth,
      apis,
      plugins,
      builtIn: () => fleetServer(fleet),
      ownCredentials: new OwnCredentials(inventory, origins),
    },
    logs,
    { catalogs, events, logger, peers },
    settings,
  );
  const telemetry = await Telemetry.open(settings.tracing, inventory, logger);
  const { metrics, adoptTrace } = telemetry;
  const webhooks = new Webhooks({ ...base, outbound: upstreamAuth.parts.outbound });
  const statusHistory = new StatusHistory(database);
  const healthWatch = new HealthWatch({ ...base, supervisor, statusHistory, webhooks });
  const guards = await assembleGuards({ ...base, catalogs, webhooks });
  const searchIndex = new Search();
  const mediatorParts = {
    search: searchIndex,
    argumentJudge: new ArgumentJudge(settings),
    resultFilter: new ResultFilter(settings),
    inventory,
    catalogs,
    supervisor,
    logs,
    callLog,
    watcher,
    guards,
    events,
    logger,
  };
  const mediator = telemetry.createMediator(mediatorParts);
  const playground = new Playground(inventory, mediator, settings.inputTimeoutMs);
  const registry = assembleRegistry(
    { ...base, catalogs, supervisor, sandboxes, playground, guards, webhooks, outbound: upstreamAuth.parts.outbound },
    mediatorParts,
  );
  const keyUsage = new KeyUsage(database, events);
  const store = new SessionStore(database, logger);
  const endpoint = new Endpoint({ ...base, admission, tokens, mediator, store, keyUsage, cluster, adoptTrace });
  disconnectOnRevocation(inventory, endpoint.sessions, supervisor);
  const usageSums = new UsageSums(database);
  const retention = new LogRetention(database, events, usageSums);
  const callBlocks = new CallBlocks(database);
  writeHealth.recoverBy(
    () => inventory.keepInTouch(),
    () => store.flush(),
    () => callLog.flush(),
    () => keyUsage.save(),
    () => audit.flush(),
  );
  await endpoint.restoreSessions();

  const allLogs = { flush: peers.share("flush call log", () => callLog.flush()) };
  const allTrails = { whenWritten: peers.share("await audit trail", () => audit.whenWritten()) };
  const [search, providers] = [
    new CatalogSearch(inventory, catalogs, searchIndex, events),
    new ModelProviders(database, vault, events),
  ];
  const embeddings = new Embeddings({
    ...base,
    search,
    searchIndex,
    providers,
    settings: { ...settings, dataDir: data.path },
  });
  const parts: Parts = {
    peers,
    cluster,
    database,
    vault,
    inventory,
    catalogs,
    supervisor,
    sandboxes,
    plugins,
    apis,
    configs: new ImportExport(inventory, () => registry.parts.checks.list(), settings),
    mediator,
    guards,
    keyUsage,
    retention,
    writeHealth,
    callLog,
    events,
    logger,
    ownCommand,
    settings: { appsUrl: settings.appsUrl, hasAdminToken: settings.adminToken !== undefined },
    webhooks,
    statusHistory,
    usage: new Usage(database, allLogs),
    sessions: endpoint.sessions,
    ...access,
    history: new CallHistory(database, allLogs),
    audit,
    auditHistory: new AuditHistory(database, allTrails),
    traffic: new Traffic(database, allLogs),
    search,
    searchIndex,
    embeddings,
    argumentJudge: mediatorParts.argumentJudge,
    playground,
    ...registry.parts,
    assistant: new Assistant(providers, new Decisions(settings.inputTimeoutMs), vault, logger),
  };
  const fleet: Fleet = { ...parts, allNodes: shareAcrossNodes(parts) };
  watchFleet(metrics, fleet);

  const stopUpkeep = scheduleUpkeep(
    {
      own: [() => keyUsage.save(), () => endpoint.upkeep(), () => tokens.prune(), () => inventory.keepInTouch()],
      forAll: [
        () => retention.prune(),
        () => callBlocks.upkeep(),
        () => auditRetention.prune(),
        () => callLog.rollups.prune(),
        () => access.oauth.upkeep(),
        () => parts.discover.upkeep(),
        ...(cluster ? [() => store.pruneIdle(settings.sessionIdleMs)] : []),
      ],
    },
    peers,
    logger,
  );
  process.once("exit", () => launcher.killAll());

  return {
    fleet,
    endpoint,
    vault,
    metrics,
    async start(port) {
      if (cluster) await joinCluster(cluster, settings, port, { fleet, sessions: endpoint.sessions, upstreamAuth });
      await plugins.start();
      supervisor.apply(inventory.snapshot);
      inventory.onChange((snapshot) => supervisor.apply(snapshot));
      watcher.open();
      healthWatch.start();
      registry.start();
      embeddings.start();
      const reaped = await launcher.reapLeftovers();
      if (reaped > 0) logger.warn({ processes: reaped }, "Killed processes that an earlier run left behind");
      const stopContainers = async (): Promise<void> => {
        const containers = await launcher.stopLeftoverContainers();
        if (containers > 0) logger.warn({ containers }, "Stopped containers that an earlier run left behind");
      };
      void runJobs([stopContainers, () => sandboxes.folders.sweep((id) => inventory.snapshot.servers.has(id))], logger);
    },
    async close() {
      stopUpkeep();
      healthWatch.stop();
      embeddings.stop();
      await registry.close();
      guards.approvals.close();
      await endpoint.close(settings.shutdownGraceMs);
      await supervisor.close();
      await plugins.stop();
      await runJobs(
        [
          () => callLog.flush(),
          () => callBlocks.close(),
          () => usageSums.close(),
          () => guards.review.flush(),
          () => keyUsage.save(),
          () => audit.close(),
          () => telemetry.close(),
          () => searchIndex.close(),
        ],
        logger,
      );
      await cluster?.close();
      await data.close();
    },
  };
}
