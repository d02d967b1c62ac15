import { defineConfig } from "@playwright/test";
import base from "../../playwright.config.ts";

// An install from git fetches every package and builds.
export default defineConfig(base, { testDir: ".", outputDir: "../../test-results", timeout: 20 * 60_000 });
