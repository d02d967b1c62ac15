// Takes the manual's screenshots of a real gateway with real servers and clients. Its history of calls is generated.
// Usage: screenshots.mjs [--all DIRECTORY [PATTERN]]   With --all: every page state that matches, in both themes and at phone width.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "@playwright/test";
import { ADMIN_ENV, signIn } from "../e2e/support/browser.mjs";
import { Fleet } from "../e2e/support/fleet.mjs";
import { PAGE_STATES } from "../e2e/support/page-states.mjs";
import { stageFleet } from "../e2e/support/showcase.mjs";
import { findChromium } from "./chromium.mjs";
import { takeFirstRun } from "./first-run-screenshots.mjs";
import { root } from "./prepare-checkout.mjs";

const everyPageTo = process.argv[2] === "--all" ? process.argv[3] : undefined;
const directory = everyPageTo ?? join(root, "docs/images");
const DESKTOP = { width: 1360, height: 900 };
const LAPTOP = { width: 1280, height: 720 };
const shots = everyPageTo
  ? Object.keys(PAGE_STATES)
      .filter((state) => new RegExp(process.argv[4] ?? "").test(state))
      .flatMap((state) => [
        { state, file: `${state}-light`, colorScheme: "light", viewport: LAPTOP },
        { state, file: `${state}-dark`, colorScheme: "dark", viewport: LAPTOP },
        { state, file: `${state}-phone`, colorScheme: "light", viewport: { width: 375, height: 800 } },
      ])
  : [
      { state: "overview", file: "overview", colorScheme: "light", viewport: DESKTOP },
      { state: "usage", file: "usage", colorScheme: "light", viewport: { ...DESKTOP, height: 680 } },
      { state: "playground", file: "playground", colorScheme: "dark", viewport: { ...DESKTOP, height: 830 } },
      { state: "rules", file: "rules", colorScheme: "light", viewport: { ...DESKTOP, height: 700 } },
      { state: "assistant", file: "assistant", colorScheme: "light", viewport: { ...DESKTOP, height: 760 } },
    ];

mkdirSync(directory, { recursive: true });
const fleet = await Fleet.start({ env: ADMIN_ENV });
const browser = await chromium.launch({ executablePath: findChromium() });
try {
  if (!everyPageTo) await takeFirstRun(browser, directory);
  const stage = await stageFleet(fleet);
  const page = await browser.newPage({ baseURL: fleet.url, deviceScaleFactor: everyPageTo ? 1 : 1.5 });
  page.on("dialog", (dialog) => dialog.accept());
  await signIn(page);
  for (const { state, file, colorScheme, viewport } of shots) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize(viewport);
    await PAGE_STATES[state](page, stage);
    await page.screenshot({ path: join(directory, `${file}.png`), animations: "disabled" });
  }
  await stage.close();
} finally {
  await browser.close();
  await fleet.stop();
}
