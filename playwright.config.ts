import { defineConfig } from "@playwright/test";
// @ts-expect-error The scripts are plain JavaScript, because they run before anything is installed.
import { findChromium, findHeadlessShell } from "./scripts/chromium.mjs";

export default defineConfig({
  testDir: "e2e/browser",
  workers: 2,
  reporter: "list",
  forbidOnly: true,
  // The limits only end a test that has failed; nothing here asserts a speed.
  timeout: 120_000,
  expect: { timeout: 20_000 },
  use: {
    actionTimeout: 20_000,
    viewport: { width: 1360, height: 900 },
    permissions: ["clipboard-read", "clipboard-write"],
    // A machine without a GPU would emulate one.
    launchOptions: { executablePath: findHeadlessShell() ?? findChromium(), args: ["--disable-gpu"] },
  },
});
