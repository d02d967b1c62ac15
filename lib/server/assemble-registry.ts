import type { AuditTrail } from "@/lib/activity/audit-trail";
import type { Webhooks } from "@/lib/alerts/webhooks";
import type { Parts } from "@/lib/api/parts";
import { toolCallerOf, toolCallerOnTrial } from "@/lib/api/playground/tool-caller";
import { CheckRunner } from "@/lib/checks/check-runner";
import { CheckSchedule } from "@/lib/checks/check-schedule";
import { Checks } from "@/lib/checks/checks";
import type { MediatorParts } from "@/lib/mediator/parts";
import type { Outbound } from "@/lib/network/guarded-fetch";
import { Discover } from "@/lib/registry/discover";
import { Installs } from "@/lib/registry/installs";
import { RegistryClient } from "@/lib/registry/registry-client";
import { RegistryCopy } from "@/lib/registry/registry-copy";
import { RegistrySync } from "@/lib/registry/registry-sync";
import { Upgrades } from "@/lib/registry/upgrades";
import type { Settings } from "./settings";

type Shared = "database" | "vault" | "inventory" | "catalogs" | "supervisor" | "sandboxes" | "playground" | "guards";

interface Needs extends Pick<Parts, Shared | "events" | "peers" | "logger"> {
  audit: AuditTrail;
  webhooks: Webhooks;
  outbound: Outbound;
  settings: Settings;
}

interface Registry {
  parts: Pick<Parts, "discover" | "installs" | "upgrades" | "checks">;
  start(): void;
  close(): Promise<void>;
}

/** Wires Discover, installs and upgrades, and the checks that upgrades run. */
export function assembleRegistry(needs: Needs, mediatorParts: MediatorParts): Registry {
  const { database, inventory, supervisor, playground, outbound, settings } = needs;
  const runner = new CheckRunner(inventory, mediatorParts.argumentJudge, settings);
  const checks = new Checks({ ...needs, runner, via: toolCallerOf(playground, supervisor) });
  const schedule = new CheckSchedule({ ...needs, checks });
  const copy = new RegistryCopy(database);
  const sync = new RegistrySync({ ...needs, copy, client: new RegistryClient(outbound, settings) });
  const discover = new Discover({ ...needs, copy, sync });
  const installs = new Installs({ ...needs, discover });
  const upgrades = new Upgrades({
    ...{ ...needs, discover, checks, review: needs.guards.review },
    callerOnTrial: (trial) => toolCallerOnTrial(mediatorParts, trial, settings.inputTimeoutMs),
  });
  return {
    parts: { discover, installs, upgrades, checks },
    start() {
      schedule.start();
      upgrades.switches
        .resume()
        .catch((error: unknown) => needs.logger.error({ err: error }, "An upgrade could not be finished"));
    },
    async close() {
      schedule.stop();
      sync.close();
      upgrades.switches.close();
      await Promise.all([installs.jobs.close(), upgrades.jobs.close()]);
    },
  };
}
