// Follows the processes that the gateway's servers report, and checks that they end when they should.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { until } from "../support/fleet.mjs";
import { isRunning } from "../support/servers.mjs";

const PATIENCE_MS = 15_000;

export class Processes {
  seen = 0;
  #living = [];

  constructor(soak) {
    this.soak = soak;
    // The dead are forgotten promptly, so that a reused id is never taken for one of ours.
    setInterval(() => this.living(), 200).unref();
  }

  living() {
    const file = join(this.soak.directory, "processes");
    const lines = existsSync(file) ? readFileSync(file, "utf8").split("\n").slice(this.seen, -1) : [];
    this.seen += lines.length;
    const added = lines
      .map((line) => line.split(" "))
      .map(([pid, gateway, role]) => ({ pid: Number(pid), gateway: Number(gateway), role }));
    return (this.#living = [...this.#living, ...added].filter(({ pid }) => isRunning(pid)));
  }

  kill({ pid }) {
    try {
      process.kill(pid, "SIGKILL");
    } catch {
      // It has just ended by itself.
    }
  }

  async checkGone(when, matches = () => true) {
    await until(() => !this.living().some(matches), PATIENCE_MS).catch(() => {
      for (const leaked of this.living().filter(matches)) {
        this.soak.fail("processes", `The ${leaked.role} ${leaked.pid} was still running ${when}.`);
        this.kill(leaked);
      }
    });
  }
}
