// Preloaded into the gateway.
import { subscribe } from "node:diagnostics_channel";
import { existsSync, readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

process.on("SIGUSR2", async () => {
  // Native memory is freed by finalizers, which need a turn of the event loop.
  globalThis.gc();
  await sleep(10);
  globalThis.gc();
  const { heapUsed, external, rss } = process.memoryUsage();
  const files = existsSync("/dev/fd") ? readdirSync("/dev/fd").length : 0;
  console.log(`memory ${JSON.stringify({ heap: heapUsed + external, rss, files })}`);
});

if (process.env.SOAK_FAULT === "memory") {
  const hoard = [];
  subscribe("http.server.request.start", () => hoard.push(Buffer.alloc(100_000)));
}
