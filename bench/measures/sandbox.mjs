// What a sandbox adds to a call, a start and memory.
import { openSession } from "../client.mjs";
import { startFleet, stdioEcho } from "../contenders.mjs";
import { echoCalls } from "../load.mjs";
import { descendantsMb } from "../process-use.mjs";
import { figure, loadTable, table } from "../report.mjs";
import { compare } from "../rounds.mjs";
import { median } from "../statistics.mjs";

const STARTS = 15;
const NETWORKS = {
  "No sandbox": undefined,
  "Sandbox, no network": "none",
  "Sandbox, a list of hosts": ["example.com"],
  "Sandbox, all hosts": "all",
};

/** A new key has no process yet, so its first call waits for one. */
async function timeStart({ fleet, route }) {
  const key = await fleet.addKey(route);
  const session = await openSession(key);
  const { tools } = await session.ask("tools/list", {});
  const started = performance.now();
  await echoCalls()({ ...session, echo: tools[0].name });
  const tookMs = performance.now() - started;
  session.close();
  return tookMs;
}

export async function sandbox(options) {
  const contenders = [];
  for (const [name, network] of Object.entries(NETWORKS)) {
    const server = stdioEcho();
    contenders.push({
      ...(await startFleet({ ...server, sandbox: network && { read: [server.args[0]], network } })),
      name,
    });
  }
  const calls = await compare(contenders, { sessions: 1, rounds: 9, seconds: 1, warmUpSeconds: 2, ...options });
  const [before, starts] = [contenders.map(({ pid }) => descendantsMb(pid)), contenders.map(() => [])];
  for (let round = 0; round < STARTS; round++)
    for (const [at, contender] of contenders.entries()) starts[at].push(await timeStart(contender));
  const rows = contenders.map(({ name, pid }, at) => [
    name,
    figure(median(starts[at])),
    figure((descendantsMb(pid) - before[at]) / STARTS),
  ]);
  return { title: "The sandbox", table: `${loadTable(calls)}\n\n${table(["", "A start, ms", "A process, MB"], rows)}` };
}
