// How soon each page is usable with 100 servers, 5,000 tools and 100,000 logged calls, and how search keeps up.
// Usage: console.mjs TOOLS.json
import { chromium } from "@playwright/test";
import { ADMIN_ENV, signIn } from "../e2e/support/browser.mjs";
import { Fleet, until } from "../e2e/support/fleet.mjs";
import { writeHistory } from "../e2e/support/history.mjs";
import { findChromium } from "../scripts/chromium.mjs";
import { readRealTools, serverListing } from "./real-tools.mjs";
import { median } from "./statistics.mjs";

const ROW = "tbody tr";
/** Each page, with what must be on screen for it to count as usable. */
const PAGES = {
  "/": 'a[href^="/servers/server-"]',
  "/servers": ROW,
  "/servers/server-7": ROW,
  "/routes": ROW,
  "/routes/all": ROW,
  "/tools": ROW,
  "/playground?route=all": 'form[aria-label="Arguments"]',
  "/calls": ROW,
  "/calls?status=error&server=server-7": ROW,
  "/keys": ROW,
};
const SEARCHES = {
  "/tools": ["Search by name or purpose", "stock price"],
  "/routes/all": ["Filter tools", "stock price"],
  "/playground?route=all": ["Filter", "stock price"],
  "/calls": ["Search names, callers, errors", "stock price"],
};

async function fill(fleet) {
  const real = Object.values(readRealTools()).flat();
  const flows = [];
  const names = Array.from({ length: 100 }, (_, at) => `server-${at}`);
  for (const [at, name] of names.entries()) {
    const tools = Array.from({ length: 50 }, (_, offset) => real[(at * 50 + offset) % real.length]).map(
      (tool, offset) => ({ ...tool, name: `${tool.name}_${offset}` }),
    );
    await fleet.api("POST", "/servers", { name, ...serverListing(tools) });
    flows.push(
      ...tools.map((tool) => ({
        client: `client-${at % 5}`,
        caller: "bench",
        route: "all",
        server: name,
        tool: tool.name,
        errorShare: 0.03,
      })),
    );
  }
  await until(async () => (await fleet.get("/servers")).items.every(({ status }) => status === "ready"), 300_000);
  await fleet.addRoute(names, { slug: "all" });
  await writeHistory(fleet.dataDir, flows, 100_000);
  console.log(
    `${(await fleet.get("/tools")).total} tools, ${(await fleet.get("/traffic?range=7d")).total.calls} calls`,
  );
}

/** From the start of a full page load, with the browser's cache warm. */
async function loadTime(page, path, selector) {
  await page.goto(path, { waitUntil: "commit" });
  return Math.round(
    await (
      await page.waitForFunction((wanted) => document.querySelector(wanted) && performance.now(), selector)
    ).jsonValue(),
  );
}

/** For each key: the time until the next frame after the page has no request under way. */
async function keyTimes(page, label, words) {
  const times = [];
  await page.getByLabel(label, { exact: true }).focus();
  for (const key of words) {
    await page.keyboard.type(key);
    times.push(await page.evaluate(() => globalThis.settled));
  }
  return times;
}

function watchKeys() {
  const { fetch, requestAnimationFrame, addEventListener } = globalThis;
  const frame = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  const reading = new Set();
  globalThis.fetch = (...args) => {
    const responding = fetch(...args);
    reading.add(responding.then((response) => response.clone().arrayBuffer()).catch(() => {}));
    return responding;
  };
  addEventListener("keydown", ({ timeStamp }) => {
    globalThis.settled = (async () => {
      await frame();
      await frame();
      await Promise.all(reading);
      await frame();
      return Math.round(performance.now() - timeStamp);
    })();
  });
}

const fleet = await Fleet.start({ env: ADMIN_ENV });
const browser = await chromium.launch({ executablePath: findChromium() });
try {
  await fill(fleet);
  const page = await browser.newPage({ baseURL: fleet.url, viewport: { width: 1360, height: 900 } });
  await signIn(page);
  const loads = {};
  for (const [path, selector] of Object.entries(PAGES)) {
    const times = [];
    for (let round = 0; round < 5; round++) times.push(await loadTime(page, path, selector));
    loads[path] = { medianMs: median(times), worstMs: Math.max(...times) };
  }
  console.table(loads);

  await page.addInitScript(watchKeys);
  const searches = {};
  for (const [path, [label, words]] of Object.entries(SEARCHES)) {
    await loadTime(page, path, PAGES[path]);
    const times = await keyTimes(page, label, words);
    searches[path] = { medianMs: median(times), worstMs: Math.max(...times) };
  }
  console.table(searches);
} finally {
  await browser.close();
  await fleet.stop();
}
