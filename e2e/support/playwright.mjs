import { test as base, expect } from "@playwright/test";
import { ADMIN, ADMIN_ENV } from "./browser.mjs";
import { connect } from "./clients.mjs";
import { Fleet } from "./fleet.mjs";

export { expect };

/** Without the sign-in page, which has tests of its own and would cost each test a second. */
async function beginAsAdmin(page) {
  const { csrfToken } = await (await page.request.get("/api/auth/csrf")).json();
  await page.request.post("/api/auth/callback/credentials", { form: { ...ADMIN, csrfToken }, maxRedirects: 0 });
  await page.goto("/");
  await page.getByRole("heading", { name: "Overview" }).waitFor();
}

/** Each test gets a gateway of its own, and fails on any script error or breach of the pages' policy. */
export const test = base.extend({
  hasAdmin: [true, { option: true }],
  expectsPolicyReports: [false, { option: true }],
  fleetEnv: {},
  fleet: async ({ hasAdmin, fleetEnv }, provide) => {
    const fleet = await Fleet.start({ env: { ...(hasAdmin && ADMIN_ENV), ...fleetEnv } });
    await provide(fleet);
    await fleet.stop();
  },
  baseURL: ({ fleet }, provide) => provide(fleet.url),
  page: async ({ page, hasAdmin, expectsPolicyReports }, provide) => {
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) =>
      dialog.type() === "beforeunload"
        ? dialog.accept()
        : faults.push(`dialog: ${dialog.message()}`) && dialog.dismiss(),
    );
    if (!expectsPolicyReports)
      page.on(
        "console",
        (message) => message.text().includes("Content Security Policy") && faults.push(message.text()),
      );
    if (hasAdmin) await beginAsAdmin(page);
    await provide(page);
    expect(faults).toEqual([]);
  },
  connect: async ({ fleet }, provide) => {
    const peers = [];
    await provide(
      async (route, options) =>
        peers[peers.push(await connect({ ...route, url: new URL(route.url, fleet.url).href }, options)) - 1],
    );
    await Promise.all(peers.map((peer) => peer.close()));
  },
});

/** For tests that follow the gateway's own links, which name its public URL. */
export const testAtPublicUrl = test.extend({ baseURL: ({ fleet }, provide) => provide(fleet.publicUrl) });

export const button = (scope, name) => scope.getByRole("button", { name, exact: true });
export const row = (page, text) => page.getByRole("row").filter({ hasText: text });
export async function goTo(page, name) {
  await page.getByRole("navigation").getByRole("link", { name }).click();
  await page.getByRole("heading", { name, level: 1 }).waitFor();
}

export async function copied(page, name) {
  await button(page, name).click();
  return page.evaluate(() => navigator.clipboard.readText());
}

/** Leaves the page first: a live one would go to the sign-in by itself, and abort the test's next navigation. */
export async function becomeStranger(page) {
  await page.goto("about:blank");
  await page.context().clearCookies();
}
