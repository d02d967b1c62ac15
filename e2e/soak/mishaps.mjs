// What goes wrong during the soak.
import { setTimeout as sleep } from "node:timers/promises";
import { lockDatabase, runSql } from "../support/upkeep.mjs";
import { randomFor } from "./random.mjs";

export class Mishaps {
  counts = { servers: 0, gateways: 0, locks: 0 };

  constructor(soak, processes, remotes) {
    Object.assign(this, { soak, processes, remotes });
  }

  async harmServersAndDatabase(signal) {
    const random = randomFor(this.soak.seed, "servers");
    for (let turn = 1; !signal.aborted; turn++) {
      await sleep(random.between(300, 1500));
      if (turn % 12 === 0) await this.#lockDatabase(random.between(500, 3000));
      else if (random.chance(0.6)) this.#killChild(random);
      else await this.#killRemote(random.pick(this.remotes), random.between(0, 500));
    }
  }

  /** At least once, and for about that long. */
  async killGateways(durationMs) {
    const random = randomFor(this.soak.seed, "gateways");
    const checks = [];
    for (const end = Date.now() + durationMs; checks.length === 0 || Date.now() < end;) {
      await sleep(random.between(2000, 6000));
      const { pid } = this.soak.fleet.child;
      await this.killGateway();
      checks.push(this.processes.checkGone("after the start that followed a kill", ({ gateway }) => gateway === pid));
    }
    await Promise.all(checks);
  }

  async killGateway() {
    const { fleet, fault } = this.soak;
    await fleet.stop("SIGKILL");
    this.counts.gateways++;
    if (fault === "changes")
      await runSql(fleet.dataDir, "PRAGMA busy_timeout = 10000", "DELETE FROM Route WHERE slug LIKE 'slot-%'");
    await fleet.start();
  }

  #killChild(random) {
    const child = random.pick(this.processes.living().filter(({ role }) => role === "server"));
    if (!child) return;
    this.processes.kill(child);
    this.counts.servers++;
  }

  async #killRemote(remote, downMs) {
    await remote.kill();
    this.counts.servers++;
    await sleep(downMs);
    await remote.start();
  }

  async #lockDatabase(ms) {
    const unlock = await lockDatabase(this.soak.fleet.dataDir);
    this.counts.locks++;
    await sleep(ms);
    await unlock();
  }
}
