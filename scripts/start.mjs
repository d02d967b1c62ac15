import { installAndBuild } from "./prepare-checkout.mjs";

// npm passes SIGTERM only to the shell that it runs this in. When that shell is gone, the signal was meant for us.
const shell = process.ppid;
const watcher = setInterval(() => {
  if (process.ppid === shell) return;
  clearInterval(watcher);
  process.kill(process.pid, "SIGTERM");
}, 200).unref();

installAndBuild();
// In this process, so that signals reach the server itself.
process.argv.splice(2, 0, "serve");
await import("../dist/cli.js");
