import { openSession } from "../support/raw.mjs";
import { expect, goTo, test } from "../support/playwright.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { lockDatabase } from "../support/upkeep.mjs";

test("a banner names the cause while the database cannot be written, and goes when it can", async ({ page, fleet }) => {
  const session = await openSession(await fleet.addPassThrough(stdioFixture()));
  const banner = page.getByRole("alert").filter({ hasText: "The database cannot be written" });
  await expect(banner).toBeHidden();
  const unlock = await lockDatabase(fleet.dataDir);
  await session.call("echo", { message: "meanwhile" });
  await expect(banner).toContainText("another process has locked it");
  await goTo(page, "Calls");
  await expect(banner).toContainText("Waiting to be logged: 1 call.");

  await unlock();
  await expect(banner).toBeHidden();
  await expect(page.getByRole("row").filter({ hasText: "echo" })).toBeVisible();
});

test("the call log does not say Live while the gateway is down", async ({ page, fleet }) => {
  await goTo(page, "Calls");
  await fleet.stop();
  await expect(page.locator("header")).toContainText("Disconnected");
  await fleet.start();
  await expect(page.locator("header")).toContainText("Live");
});
