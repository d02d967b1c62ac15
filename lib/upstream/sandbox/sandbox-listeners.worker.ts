// Runs inside a sandbox before its server does: opens the sockets for `Egress`, hands them to the gateway, and exits.
// It is the only file of ours in there, so it imports nothing but Node.
import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { createServer, type Server } from "node:net";

export type ListenerKind = "names" | "proxy" | "port";

async function handOver(kind: ListenerKind, listener: Server | Socket): Promise<void> {
  try {
    await once(listener, "listening");
  } catch {
    // Low ports are closed where bubblewrap may not pass on the right to them. The proxy still serves.
    return;
  }
  await new Promise((resolve) => process.send!(kind, listener, undefined, resolve));
}

const [proxyPort, ...ports] = process.argv.slice(2).map(Number);
await handOver("proxy", createServer().listen(proxyPort, "127.0.0.1"));
await handOver("names", createSocket("udp4").bind(53, "127.0.0.1"));
for (const port of ports) await handOver("port", createServer().listen(port, "0.0.0.0"));
// A message waits until the gateway has taken the socket before it.
process.send!("done", undefined, undefined, () => process.exit(0));
