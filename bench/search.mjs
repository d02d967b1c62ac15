// Measures `search_tools` on a running gateway: recall@5 on labelled queries, and the latency among 5,000 tools.
// Usage: [EMBEDDINGS=local] search.mjs TOOLS.json QUERIES.json…
// TOOLS.json is `{server: [definitions]}`.
// Each QUERIES.json is `{tools: [{server, name, description}], queries: [{query, relevant: ["server:name"]}]}`.
import { readFileSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { encode } from "gpt-tokenizer";
import { connect } from "../e2e/support/clients.mjs";
import { Fleet, temporaryDirectory, until } from "../e2e/support/fleet.mjs";
import { readRealTools, serverListing } from "./real-tools.mjs";
import { median } from "./statistics.mjs";

const [SERVERS, TOOLS_EACH] = [20, 250];

if (process.argv.length < 4) throw new Error("Usage: search.mjs TOOLS.json QUERIES.json…");
const sets = process.argv.slice(3).map((file) => ({ file, ...JSON.parse(readFileSync(file, "utf8")) }));

const { EMBEDDINGS: embeddings } = process.env;
const downloads = temporaryDirectory();

async function searchByMeaning(fleet) {
  symlinkSync(downloads, join(fleet.dataDir, "embeddings"));
  const started = performance.now();
  await fleet.api("PATCH", "/settings", { search: { embeddings } });
  const { ready, error } = await until(async () => {
    const status = await fleet.get("/search-status");
    return ["ready", "failed"].includes(status.state) && status;
  }, 1_800_000);
  if (error) throw new Error(error);
  console.log(`${ready} vectors were ready after ${((performance.now() - started) / 1000).toFixed(0)} s`);
}

/** Runs `measure` against a gateway of its own, whose one route has these tools in `search` mode. */
async function withRoute(toolsByServer, measure) {
  // The model and its runtime are fetched through this machine's registry and proxy.
  const fleet = await Fleet.start({ env: embeddings ? process.env : {} });
  try {
    const givenNames = new Map();
    for (const [name, tools] of toolsByServer)
      givenNames.set((await fleet.addServer({ name, ...serverListing(tools) })).name, name);
    const route = await fleet.addRoute([...givenNames.keys()], { mode: "search" });
    const { items } = await fleet.get(`/routes/${route.slug}/tools`);
    const labels = new Map(items.map(({ name, server, tool }) => [name, `${givenNames.get(server)}:${tool}`]));
    if (embeddings) await searchByMeaning(fleet);
    const peer = await connect(route);
    const search = async (query) =>
      (await peer.call("search_tools", { query, limit: 5 })).structuredContent.tools.map(({ name }) =>
        labels.get(name),
      );
    await measure({ fleet, route, peer, search, count: items.length });
    await peer.close();
  } finally {
    await fleet.stop();
  }
}

function measureRecall({ file, tools, queries }) {
  const toolsByServer = new Map();
  for (const { server, ...tool } of tools) toolsByServer.set(server, [...(toolsByServer.get(server) ?? []), tool]);
  return withRoute(toolsByServer, async ({ search, count }) => {
    let sum = 0;
    for (const { query, relevant } of queries) {
      const found = await search(query);
      sum += relevant.filter((label) => found.includes(label)).length / relevant.length;
    }
    const recall = (sum / queries.length).toFixed(3);
    console.log(`${basename(file)}: recall@5 ${recall} (${count} tools, ${queries.length} queries)`);
  });
}

function spread(times) {
  const sorted = times.toSorted((a, b) => a - b);
  const figures = { median: median(sorted), p99: sorted[Math.floor(sorted.length * 0.99)], worst: sorted.at(-1) };
  return Object.entries(figures)
    .map(([name, ms]) => `${name} ${ms.toFixed(2)} ms`)
    .join(", ");
}

/** Oldest first. */
async function loggedTimes(fleet) {
  const times = [];
  for (let cursor = ""; cursor !== null;) {
    const page = await fleet.get(`/calls?limit=500${cursor && `&cursor=${encodeURIComponent(cursor)}`}`);
    times.push(...page.items.map(({ durationMs }) => durationMs));
    cursor = page.nextCursor;
  }
  return times.reverse();
}

function measureLatency(queries) {
  const real = Object.values(readRealTools()).flat();
  const toolAt = (at) => ({ ...real[at % real.length], name: `${real[at % real.length].name}_${at}` });
  const toolsByServer = Array.from({ length: SERVERS }, (_, server) => [
    `server-${server}`,
    Array.from({ length: TOOLS_EACH }, (_tool, at) => toolAt(server * TOOLS_EACH + at)),
  ]);
  return withRoute(toolsByServer, async ({ fleet, route, peer, search, count }) => {
    const roundTrips = [];
    for (const query of queries) {
      const started = performance.now();
      await search(query);
      roundTrips.push(performance.now() - started);
    }
    const [first, ...later] = await loggedTimes(fleet);
    console.log(`${count} tools, ${queries.length} searches, of which the first builds the index in ${first} ms`);
    console.log(`  in the gateway: ${spread(later)}`);
    console.log(`  at the client:  ${spread(roundTrips.slice(1))}`);
    for (const mode of ["search", "all"]) {
      await fleet.api("PATCH", `/routes/${route.slug}`, { mode });
      console.log(
        `  tokens listed in "${mode}" mode: ${encode(JSON.stringify((await peer.client.listTools()).tools)).length}`,
      );
    }
  });
}

for (const set of sets) await measureRecall(set);
await measureLatency(sets.flatMap(({ queries }) => queries.map(({ query }) => query)));
