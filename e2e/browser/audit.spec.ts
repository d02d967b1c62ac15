import { readFileSync } from "node:fs";
import { button, expect, row, test } from "../support/playwright.mjs";

test("the audit trail updates live, is searched, shows a change, and is exported", async ({ page, fleet }) => {
  await page.goto("/settings?tab=audit");
  await expect(row(page, "account.sign-in")).toContainText("admin@example.com");

  const route = await fleet.addRoute([], { slug: "team" });
  await fleet.addKey(route, { name: "<img src=x onerror=alert(1)>" });
  await fleet.api("PATCH", "/routes/team", { access: "public" });
  await expect(row(page, "<img src=x")).toContainText("key.create");

  await page.getByLabel("Search the audit trail").fill("TEAM public");
  await expect(page.getByRole("row")).toHaveCount(2);
  await button(page, "route.update").click();
  await expect(page.getByRole("dialog")).toContainText("protected → public");
  await button(page, "All on this target").click();
  await expect(page.getByRole("row")).toHaveText([/Action/, /route\.update/, /route\.create/]);

  const downloading = page.waitForEvent("download");
  await page.getByRole("link", { name: "Export CSV" }).click();
  const csv = readFileSync(await (await downloading).path(), "utf8");
  expect(csv.trim().split("\r\n")).toHaveLength(3);
});
