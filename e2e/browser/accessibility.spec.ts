import AxeBuilder from "@axe-core/playwright";
import { PAGE_STATES } from "../support/page-states.mjs";
import { becomeStranger, button, expect, test } from "../support/playwright.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { stageFleet } from "../support/showcase.mjs";

async function faultsOf(page, state) {
  const faults = [];
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    // Colours are judged once they have finished changing.
    await page.evaluate(() =>
      Promise.allSettled(
        document
          .getAnimations()
          .filter((one) => one instanceof CSSTransition)
          .map((one) => one.finished),
      ),
    );
    // An app's frame holds a server's page, not ours. Without frames axe needs no page of its own, and the themes differ only in colour.
    const runOnly = colorScheme === "dark" ? ["color-contrast", "link-in-text-block"] : undefined;
    const { violations } = await new AxeBuilder({ page })
      .setLegacyMode()
      .exclude("iframe")
      .options({ resultTypes: ["violations"], iframes: false, runOnly })
      .analyze();
    const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
    faults.push(...serious.map(({ id, nodes }) => `${state}, ${colorScheme}: ${id} at ${nodes[0].html.slice(0, 200)}`));
  }
  const size = page.viewportSize();
  await page.setViewportSize({ width: 360, height: 740 });
  const fits = () =>
    [document.documentElement, ...document.querySelectorAll("[role=dialog]")].every(
      (one) => one.scrollWidth <= one.clientWidth,
    );
  await page
    .waitForFunction(fits, undefined, { timeout: 5000 })
    .catch(() => faults.push(`${state}: too wide for a phone`));
  await page.setViewportSize(size);
  return faults;
}

test("no page has a serious axe finding in either theme, or is too wide for a phone", async ({ page, fleet }) => {
  test.setTimeout(1_500_000);
  const faults = await faultsOf(page, "empty");
  const stage = await stageFleet(fleet);
  for (const [state, reach] of Object.entries(PAGE_STATES)) {
    await reach(page, stage);
    faults.push(...(await faultsOf(page, state)));
  }
  await stage.close();
  await becomeStranger(page);
  for (const path of ["/login", "/no-such-page"]) {
    await page.goto(path);
    faults.push(...(await faultsOf(page, path)));
  }
  expect(faults).toEqual([]);
});

test("from the keyboard alone: search for a tool, fill it in and run it; a dialog gives the focus back", async ({
  page,
  fleet,
}) => {
  await fleet.addServer(stdioFixture());
  const tabTo = (control) =>
    expect
      .poll(() => page.keyboard.press("Tab").then(() => control.evaluate((one) => one === document.activeElement)), {
        intervals: [0],
      })
      .toBe(true);
  await expect(page.getByText("No route yet")).toBeVisible();
  await page.keyboard.press("Control+k");
  await expect(page.getByRole("combobox")).toBeFocused();
  await page.keyboard.type("echo");
  await expect(page.getByRole("option", { selected: true })).toContainText("echo");
  await page.keyboard.press("Enter");
  await tabTo(page.getByLabel("message", { exact: true }));
  await page.keyboard.type("typed");
  await page.keyboard.press("Control+Enter");
  await expect(page.getByRole("group", { name: "text" })).toHaveText("typed");

  await tabTo(page.getByRole("link", { name: "Keys" }));
  await page.keyboard.press("Enter");
  await tabTo(button(page, "New key").first());
  await page.keyboard.press("Enter");
  await expect(page.getByLabel("Name")).toBeFocused();
  await page.keyboard.press("Escape");
  await expect(button(page, "New key").first()).toBeFocused();
});

test("on a phone the menu leads to the pages, and the chosen theme outlasts a reload", async ({ page }) => {
  await page.setViewportSize({ width: 360, height: 740 });
  await button(page, "Menu").click();
  await button(page, "Switch theme").click();
  await page.getByRole("link", { name: "Servers" }).click();
  await expect(page.getByRole("heading", { name: "Servers" })).toBeVisible();
  await page.reload();
  await expect(page.locator("body")).toHaveCSS("background-color", "rgb(12, 13, 16)");
});

test("pages carry a policy that allows no inline or foreign script", async ({ page }) => {
  const policy = (await page.goto("/servers")).headers()["content-security-policy"];
  expect(policy).toMatch(/default-src 'self'; script-src 'self' 'nonce-[^']+';.*frame-ancestors 'none'/);
});
