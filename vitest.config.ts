import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig({
  resolve: { alias: { "@": fileURLToPath(new URL(".", import.meta.url)) } },
  test: {
    // The limits only end a test that has failed; nothing here asserts a speed.
    testTimeout: 60_000,
    hookTimeout: 90_000,
    expect: { requireAssertions: true, poll: { timeout: 20_000, interval: 25 } },
    maxWorkers: 2,
    // The outside provider in the tests is meant to be a toy, and says so at every start.
    onConsoleLog: (text) => !text.startsWith("oidc-provider "),
    projects: [
      { extends: true, test: { name: "unit", include: ["{app,components,lib}/**/*.test.ts"] } },
      { extends: true, test: { name: "protocol", include: ["e2e/protocol/*.test.ts"] } },
    ],
  },
});
