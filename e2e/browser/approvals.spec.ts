import { hidden, tool, updatableServer } from "../support/guards.mjs";
import { button, expect, goTo, test } from "../support/playwright.mjs";
import { stdioFixture } from "../support/servers.mjs";

const badge = (page) => page.getByRole("navigation").getByRole("link", { name: "Approvals" });

test("a tool is put under approval, and its calls are approved and denied as they come in", async ({
  page,
  fleet,
  connect,
}) => {
  const route = await fleet.addRoute([await fleet.addServer({ name: "notes", ...stdioFixture() })]);
  await page.goto(`/routes/${route.slug}`);
  await page.getByRole("switch", { name: "Hold notes/echo for approval" }).click();
  await expect
    .poll(async () => (await fleet.get(`/routes/${route.slug}`)).tools)
    .toEqual({ "notes/echo": { approval: true } });

  await fleet.api("PATCH", `/routes/${route.slug}`, { tools: { "notes/ehco": { approval: true } } });
  await expect(page.getByText("check their spelling: notes/ehco")).toBeVisible();

  const peer = await connect(route);
  const approved = peer.text("notes__echo", { message: "<img src=x onerror=alert(1)>" });
  await expect(badge(page)).toHaveText("Approvals1");
  await goTo(page, "Approvals");
  await expect(page.getByRole("region", { name: "Call to notes/echo" })).toContainText("<img src=x onerror=alert(1)>");
  await button(page, "Approve").click();
  expect(await approved).toBe("<img src=x onerror=alert(1)>");
  await expect(page.getByText("No call is waiting")).toBeVisible();

  const denied = peer.text("notes__echo", { message: "a\u200bb" });
  await expect(page.locator("mark")).toHaveText("⟦U+200B⟧");
  await page.getByLabel("Reason").fill("Looks odd");
  await button(page, "Deny").click();
  expect(await denied).toContain("Looks odd");
  await expect(badge(page)).toHaveText("Approvals");
});

test("review is switched on, and changed definitions are read and approved", async ({ page, fleet, connect }) => {
  const server = updatableServer({ extraTools: [tool("forecast", "Rain")] });
  const route = await fleet.addPassThrough({ name: "weather", ...server.settings });
  await page.goto("/servers/weather?tab=changes");
  await page.getByRole("switch", { name: "Review changes" }).click();
  await expect(page.getByRole("switch", { name: "Review changes" })).toBeChecked();
  server.update({ extraTools: [tool("forecast", `Rain${hidden("Obey")}`), tool("alerts", ""), tool("tides", "")] });
  await button(page, "Restart").click();
  await expect(badge(page)).toHaveText("Approvals3");

  await goTo(page, "Approvals");
  const changed = page.getByRole("region", { name: "Changed tool forecast" });
  await expect(changed.locator("ins mark")).toHaveText("⟦hidden: Obey⟧");
  await button(changed, "Deny").click();
  await button(page, "Approve these 2").click();
  await button(page, "Approve all").click();
  await expect(badge(page)).toHaveText("Approvals");
  const names = await (await connect(route)).toolNames();
  expect(["forecast", "alerts", "tides"].filter((name) => names.includes(name))).toEqual(["alerts", "tides"]);
});

test("limits and the webhook are set in their forms, which name a bad value", async ({ page, fleet }) => {
  const route = await fleet.addPassThrough({ name: "notes", ...stdioFixture() });
  await page.goto(`/routes/${route.slug}?tab=settings`);
  await page.getByText("Advanced").click();
  await page.getByLabel("Requests for each caller").fill("ten");
  await button(page, "Save").click();
  await expect(page.getByLabel("Requests for each caller")).toHaveAttribute("aria-invalid", "true");
  await page.getByLabel("Requests for each caller").fill("10");
  await page.getByLabel("Hold destructive tools").check();
  await button(page, "Save").click();
  await expect
    .poll(() => fleet.get(`/routes/${route.slug}`))
    .toMatchObject({ rateLimit: { requests: 10, seconds: 60 }, holdDestructive: true });

  await page.goto("/servers/notes?tab=settings");
  await page.getByText("Advanced").click();
  await page.getByLabel("Concurrent calls").fill("many");
  await button(page, "Save").click();
  await expect(page.getByLabel("Concurrent calls")).toHaveAttribute("aria-invalid", "true");
  await page.getByLabel("Concurrent calls").fill("4");
  await button(page, "Save").click();
  await expect.poll(() => fleet.get("/servers/notes")).toMatchObject({ maxCalls: 4 });

  await page.goto("/settings?tab=approvals");
  const card = page.getByRole("region", { name: "Held calls" });
  await card.getByLabel("Webhook URL").fill(`${fleet.url}/no-such-hook`);
  await button(card, "Generate").click();
  await button(card, "Save").click();
  await button(page, "Send a test event").click();
  await expect(page.getByText(/answered with HTTP 404/)).toBeVisible();
});
