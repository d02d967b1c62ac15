// An MCP registry on loopback, which pages, fails and withdraws entries as the official one does.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { ROOT, until } from "./fleet.mjs";

const OFFICIAL = "io.modelcontextprotocol.registry/official";

export async function serveMcpRegistry({ pageSize = 100 } = {}) {
  const [entries, requests] = [new Map(), []];
  const show = ({ server, ...official }) => {
    const isLatest = entries.get(server.name).at(-1).server === server;
    return { server, _meta: { [OFFICIAL]: { ...official, isLatest } } };
  };
  const answer = ({ pathname, searchParams: query }) => {
    const isShown = ({ status }) => status !== "deleted" || query.has("include_deleted") || query.has("updated_since");
    const [, name] = /^\/v0\.1\/servers\/([^/]+)\/versions$/.exec(pathname) ?? [];
    const versions = name && entries.get(decodeURIComponent(name));
    if (versions) return { servers: versions.filter(isShown).map(show), metadata: {} };
    if (pathname !== "/v0.1/servers") return undefined;
    const all = [...entries.values()]
      .flatMap((list) => (query.get("version") === "latest" ? list.at(-1) : list))
      .filter((one) => isShown(one) && one.updatedAt >= (query.get("updated_since") ?? ""))
      .filter(({ server }) => server.name.includes(query.get("search") ?? ""));
    const start = Number(query.get("cursor")?.slice(3) ?? 0);
    const end = start + Math.min(pageSize, Number(query.get("limit") ?? 30));
    return {
      servers: all.slice(start, end).map(show),
      metadata: { nextCursor: end < all.length ? `&=+${end}` : undefined },
    };
  };
  const http = createServer((request, response) => {
    const url = new URL(request.url, registry.url);
    requests.push(url);
    const fault = registry.fault?.(url);
    const body = fault ? fault.body : answer(url);
    response.writeHead(fault?.status ?? (body ? 200 : 404), { "content-type": "application/json" });
    response.end(typeof body === "string" ? body : JSON.stringify(body ?? {}));
  });
  await once(http.listen(0, "127.0.0.1"), "listening");
  const registry = {
    url: `http://127.0.0.1:${http.address().port}`,
    requests,
    /** Given a request's URL, it may answer in the registry's place with `{status, body}`. */
    fault: undefined,
    publish(fields, time = new Date().toISOString()) {
      const server = { version: "1.0.0", description: "A server.", ...fields };
      const earlier = (entries.get(server.name) ?? []).filter((one) => one.server.version !== server.version);
      entries.set(server.name, [...earlier, { server, status: "active", publishedAt: time, updatedAt: time }]);
      return server.name;
    },
    mark(name, version, status, statusMessage) {
      const entry = entries.get(name).find(({ server }) => server.version === version);
      Object.assign(entry, { status, statusMessage, updatedAt: new Date().toISOString() });
    },
    /** Without a word. */
    drop: (name) => entries.delete(name),
    close: () => void http.close().closeAllConnections(),
  };
  return registry;
}

/** The program of e2e/fixtures/notes-server.mjs in one of its releases. */
export function notesProgram(release) {
  const program = readFileSync(join(ROOT, "e2e/fixtures/notes-server.mjs"), "utf8");
  return program.replace(/const RELEASE = .*/, () => `const RELEASE = ${JSON.stringify(release)};`);
}

/** Publishes it to both registries. Gives the entry's name. */
export function publishNotes({ npm, registry }, name, release, fields = {}) {
  const { version } = release;
  npm.publish(name, version, notesProgram(release));
  const own = { registryType: "npm", identifier: name, version, transport: { type: "stdio" }, ...fields };
  return registry.publish({
    name: `com.example/${name}`,
    version,
    description: "Keeps the team's notes.",
    packages: [own],
  });
}

/** Previews and starts an install or an upgrade, and follows it until it rests. */
export async function runJob(admin, kind, request) {
  const { digest } = await admin.api("POST", `/${kind}-previews`, request);
  return followJob(admin, kind, await admin.api("POST", `/${kind}s`, { ...request, digest }));
}

export function followJob(admin, kind, { id }) {
  return until(async () => {
    const job = await admin.api("GET", `/${kind}s/${id}`);
    return ["done", "failed", "ready"].includes(job.state) && job;
  }, 60_000);
}
