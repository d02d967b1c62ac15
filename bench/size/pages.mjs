// How soon each page of the console is usable, and how its filters keep up with typing.
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "@playwright/test";
import { signIn } from "../../e2e/support/browser.mjs";
import { findChromium } from "../../scripts/chromium.mjs";

const ROW = "tbody tr";
/** Each page, with what must be on screen for it to count as usable. */
const PAGES = {
  "/": 'a[href^="/servers/server-"]',
  "/servers": ROW,
  "/servers/server-7": ROW,
  "/servers/server-7?tab=activity": ROW,
  "/routes": ROW,
  "/routes/all": ROW,
  "/tools": ROW,
  "/playground?route=all": 'form[aria-label="Arguments"]',
  "/calls": ROW,
  "/calls?status=error&server=server-7": ROW,
  "/usage": ROW,
  "/usage?by=tool": ROW,
  "/keys": ROW,
  "/users": ROW,
  "/audit": ROW,
};
const FILTERS = {
  "/servers": "Filter servers",
  "/tools": "Search by name or purpose",
  "/routes/all": "Filter tools",
  "/playground?route=all": "Filter",
  "/calls": "Search calls",
  "/keys": "Name, owner or route",
};
const TYPED = "stock price";
/** Between two loads, so that one does not pay for what the last is still fetching. */
const READING_MS = 1000;

/** From the start of a full page load, with the browser's cache warm. */
async function loadTime(page, path, selector) {
  await sleep(READING_MS);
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

/** Gives the times in ms, by page or filter. */
export async function timePages(fleet, rounds) {
  const browser = await chromium.launch({ executablePath: findChromium() });
  try {
    const page = await browser.newPage({ baseURL: fleet.url, viewport: { width: 1280, height: 720 } });
    await signIn(page);
    const times = {};
    for (const [path, selector] of Object.entries(PAGES)) {
      const loads = (times[`Load \`${path}\``] = []);
      while (loads.length < rounds) loads.push(await loadTime(page, path, selector));
    }
    await page.addInitScript(watchKeys);
    for (const [path, label] of Object.entries(FILTERS)) {
      await loadTime(page, path, PAGES[path]);
      times[`A key in the filter of \`${path}\``] = await keyTimes(page, label, TYPED);
    }
    return times;
  } finally {
    await browser.close();
  }
}
