// Discover with a registry of 20,000 generated entries, while another client calls.
import { setTimeout as sleep } from "node:timers/promises";
import { serveMcpRegistry } from "../../e2e/support/mcp-registry.mjs";
import { startFleet, stdioEcho } from "../contenders.mjs";
import { figure, table } from "../report.mjs";
import { startBystander } from "../size/bystander.mjs";
import { median } from "../statistics.mjs";

const ENTRIES = 20_000;
const WORDS =
  "search files database issues weather payments calendar browser query records cloud images mail notes maps logs builds".split(
    " ",
  );
const TYPED = ["weather payments", "no such thing"];

function entryAt(at) {
  const word = (step) => WORDS[Math.floor(at / step) % WORDS.length];
  const name = `${word(1)}-${word(17)}-${at}`;
  const environmentVariables = ["TOKEN", "REGION", "LEVEL"].map((one) => ({
    name: one,
    description: `The ${one} of your ${word(3)} account.`,
  }));
  return {
    name: `io.github.owner${at % 5000}/${name}`,
    description: `Gives an agent your ${word(1)}, ${word(7)} and ${word(289)}, with tools to read and change them.`,
    repository: { url: `https://example.com/${name}` },
    packages: [{ registryType: "npm", identifier: name, version: "1.0.0", environmentVariables }],
  };
}

export async function discover() {
  const [registry, contender] = [await serveMcpRegistry(), await startFleet(stdioEcho())];
  const { fleet } = contender;
  for (let at = 0; at < ENTRIES; at++) registry.publish(entryAt(at), "2026-01-01T00:00:00.000Z");
  await fleet.api("PATCH", "/settings", { registries: [{ url: registry.url }] });
  const [bystander, keys] = [await startBystander(contender), []];
  const search = (text) => fleet.get(`/discover?limit=100&search=${encodeURIComponent(text)}`);
  const untilRead = async () => {
    while ((await search("")).registries[0].isSyncing) await sleep(500);
    if ((await search("")).total !== ENTRIES) throw new Error("The copy is not whole.");
  };
  const type = async () => {
    for (const text of TYPED)
      for (let length = 1; length <= text.length; length++) {
        const started = performance.now();
        await search(text.slice(0, length));
        keys.push(performance.now() - started);
        await sleep(100);
      }
  };
  const rows = [];
  for (const [name, action] of Object.entries({
    "Nothing, for 5 s": () => sleep(5000),
    "Read the registry for the first time": untilRead,
    "Read all of it again": () => fleet.api("POST", "/discover/refresh").then(untilRead),
    "Type two searches": type,
  })) {
    const { tookMs, waitMs } = await bystander.during(action);
    rows.push([name, figure(tookMs), figure(waitMs)]);
  }
  await bystander.stop();
  registry.close();
  const answers = table(
    ["", "Median, ms", "Worst, ms"],
    [["The answer to a key", figure(median(keys)), figure(Math.max(...keys))]],
  );
  return {
    title: "Discover",
    table: `${table(["With 20,000 entries", "Takes, ms", "Another client's longest call, ms"], rows)}\n\n${answers}`,
  };
}
