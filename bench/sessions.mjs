// Whether abandoned sessions leave anything behind: the gateway's live heap after each round has expired.
import { Fleet, until } from "../e2e/support/fleet.mjs";
import { openSession } from "../e2e/support/raw.mjs";
import { stdioFixture } from "../e2e/support/servers.mjs";

const ROUNDS = 5;
const SESSIONS = 500;
const NODE_OPTIONS = `--expose-gc --import ${new URL("report-heap.mjs", import.meta.url)}`;

async function heapMb(fleet) {
  const from = fleet.output.length;
  fleet.child.kill("SIGUSR2");
  return (Number(await until(() => /heap (\d+)/.exec(fleet.output.slice(from))?.[1])) / 2 ** 20).toFixed(1);
}

const fleet = await Fleet.start({ env: { NODE_OPTIONS, FLEET_SESSION_IDLE_MS: "2000" } });
try {
  const route = await fleet.addPassThrough({ ...stdioFixture(), idleMs: 1000 });
  const heaps = [await heapMb(fleet)];
  for (let round = 0; round < ROUNDS; round++) {
    for (let count = 0; count < SESSIONS; count++) await (await openSession(route)).call("recall");
    await until(async () => (await fleet.get("/sessions?limit=1")).items.length === 0);
    heaps.push(await heapMb(fleet));
  }
  console.log(`Heap in MB, at the start and after each ${SESSIONS} abandoned sessions: ${heaps.join(", ")}`);
} finally {
  await fleet.stop();
}
