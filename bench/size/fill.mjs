// A fleet of the usual size, or a multiple of it, made through the API.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { ADMIN_ENV } from "../../e2e/support/browser.mjs";
import { Fleet, until } from "../../e2e/support/fleet.mjs";
import { writeHistory } from "../../e2e/support/history.mjs";
import { Visitor } from "../../e2e/support/visitor.mjs";
import { restart, stdioEcho, track } from "../contenders.mjs";
import { toolsOf } from "./catalogs.mjs";

const USUAL = { servers: 100, keys: 1000, users: 50, calls: 100_000 };
const SET_UP_MS = 600_000;

export const range = (count) => Array.from({ length: count }, (_, at) => at);

async function eachOf(count, make) {
  const [made, waiting] = [[], range(count)];
  const work = async () => {
    for (let at; (at = waiting.shift()) !== undefined;) made[at] = await make(at);
  };
  await Promise.all(range(4).map(work));
  return made;
}

export async function fill(factor) {
  const size = Object.fromEntries(Object.entries(USUAL).map(([name, count]) => [name, count * factor]));
  const catalogs = track(spawn(process.execPath, [join(import.meta.dirname, "serve-catalogs.mjs")]));
  const origin = `http://127.0.0.1:${Number((await once(catalogs.stdout, "data"))[0])}`;
  const fleet = await Fleet.start({ env: ADMIN_ENV });
  track(fleet.child);
  await fleet.api("PATCH", "/settings", { retention: { rows: 2 * size.calls } });
  const servers = range(size.servers).map((at) => `server-${at}`);
  await eachOf(size.servers, (at) => fleet.api("POST", "/servers", { name: servers[at], url: `${origin}/${at}` }));
  const isReady = async () => (await fleet.get("/servers?limit=5000")).items.every(({ status }) => status === "ready");
  await until(isReady, SET_UP_MS);

  const routes = {
    all: await fleet.addRoute(servers, { slug: "all" }),
    search: await fleet.addRoute(servers, { slug: "search", mode: "search" }),
    echo: await fleet.addRoute([await fleet.addServer({ name: "echo", ...stdioEcho() })], { slug: "echo" }),
  };
  const member = await Visitor.invited(fleet, { routes: [routes.all] });
  await eachOf(size.users - 2, (at) =>
    fleet.api("POST", "/users", { email: `user-${at}@example.com`, routes: ["all"] }),
  );
  const { items: users } = await fleet.get("/users?limit=5000");
  const userOf = (at) => users[at % users.length];
  await eachOf(size.keys, (at) =>
    fleet.api("POST", "/keys", { name: `key-${at}`, routes: ["all"], owner: userOf(at).email }),
  );

  await fleet.stop();
  const flows = servers.flatMap((server, at) =>
    toolsOf(at).map(({ name: tool }, position) => ({
      ...{ server, tool, route: "all", client: `client-${at % 5}`, errorShare: 0.03 },
      ...{
        caller: `key-${(at * 7 + position) % size.keys}`,
        userId: userOf(at + position).id,
        userEmail: userOf(at + position).email,
      },
    })),
  );
  await writeHistory(fleet.dataDir, flows, size.calls);
  await restart(fleet);
  // A log that was written all at once is not summed yet. Saving the retention waits for that.
  await fleet.api("PATCH", "/settings", { retention: { days: 30 } });
  return { fleet, origin, servers, routes, member };
}
