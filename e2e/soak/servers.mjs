import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

const PROGRAM = fileURLToPath(new URL("server.mjs", import.meta.url));

export const SERVERS = [
  { name: "stdio-legacy", transport: "stdio", era: "legacy", isolation: "caller" },
  { name: "stdio-modern", transport: "stdio", era: "modern", isolation: "shared" },
  { name: "http-legacy", transport: "http", era: "legacy", isolation: "shared" },
  { name: "http-modern", transport: "http", era: "modern", isolation: "caller" },
  { name: "sse", transport: "sse", era: "legacy", isolation: "session" },
];

/** A server that the gateway does not start. It comes back on its port. */
class RemoteServer {
  constructor(options) {
    this.options = options;
  }

  async start() {
    this.child = spawn(process.execPath, [PROGRAM, JSON.stringify(this.options)], {
      stdio: ["pipe", "pipe", "ignore"],
    });
    this.exited = once(this.child, "exit");
    const [output] = await Promise.race([once(this.child.stdout, "data"), this.exited.then(() => [])]);
    // For a moment, the port may be the near end of some connection.
    if (!output)
      return this.url ? sleep(200).then(() => this.start()) : Promise.reject(new Error("A server did not start."));
    this.url = String(output).trim();
    this.options.port = Number(new URL(this.url).port);
  }

  async kill() {
    this.child.kill("SIGKILL");
    await this.exited;
  }
}

/** Registers all the servers, and gives the remote ones. */
export async function addServers({ fleet, directory, fault }) {
  const remotes = [];
  for (const server of SERVERS) {
    const options = { ...server, directory, fault };
    const settings = { name: server.name, isolation: server.isolation, idleMs: 2000 };
    if (server.transport === "stdio") {
      await fleet.addServer({ ...settings, command: process.execPath, args: [PROGRAM, JSON.stringify(options)] });
    } else {
      const remote = new RemoteServer(options);
      await remote.start();
      await fleet.addServer({ ...settings, type: server.transport, url: remote.url });
      remotes.push(remote);
    }
  }
  return remotes;
}
