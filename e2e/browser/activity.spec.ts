import { readFileSync } from "node:fs";
import { ADMIN, fillCredentials } from "../support/browser.mjs";
import { button, expect, goTo, row, test } from "../support/playwright.mjs";
import { stdioFixture } from "../support/servers.mjs";

async function downloaded(page, control) {
  const [download] = await Promise.all([page.waitForEvent("download"), control.click()]);
  return readFileSync(await download.path(), "utf8");
}

test("the overview fills in by itself, and leads to what needs attention", async ({ page, fleet, connect }) => {
  await expect(page.getByText("Your fleet is empty")).toBeVisible();
  const peer = await connect(await fleet.addPassThrough({ name: "probe", ...stdioFixture() }), { name: "my-ide" });
  for (const tool of ["recall", "recall", "fail"]) await peer.call(tool);
  await expect(page.getByRole("link", { name: /my-ide Connected Calls: 3/ })).toBeVisible();
  await expect(page.getByRole("region", { name: "Busiest tools" }).getByRole("link")).toHaveText([
    /probe\/recall.*2$/,
    /probe\/fail.*1$/,
  ]);
  await expect(page.getByText("33.3%")).toBeVisible();

  await fleet.addServer({ name: "broken", command: "missing" }, "failed");
  await page.getByRole("list", { name: "Needs attention" }).getByRole("link").click();
  await expect(page.getByRole("main").getByRole("alert")).toContainText("Install it");
});

test("calls are tailed, filtered, opened, replayed and exported", async ({ page, fleet, connect }) => {
  const peer = await connect(await fleet.addPassThrough(stdioFixture()), { name: "=cmd|calc" });
  await goTo(page, "Calls");
  await expect(page.getByText("No calls yet")).toBeVisible();
  await peer.call("echo", { message: "<img src=x onerror=alert(1)>" });
  await peer.call("fail");
  await expect(row(page, "Failed on purpose")).toBeVisible();

  await page.getByLabel("Status").selectOption("OK");
  await page.reload();
  await expect(page.locator("tbody tr")).toHaveText([/echo/]);
  const csv = await downloaded(page, page.getByRole("link", { name: "Export CSV" }));
  expect(csv.trim().split("\r\n").slice(1)).toEqual([expect.stringContaining(`"echo","key 3","'=cmd|calc"`)]);

  await row(page, "echo").click();
  await expect(page.getByRole("group", { name: "result" })).toContainText("<img src=x onerror=alert(1)>");
  await page.getByRole("link", { name: "Replay in the playground" }).click();
  await expect(page.getByLabel("message", { exact: true })).toHaveValue("<img src=x onerror=alert(1)>");
  await page.goto("/calls?open=1");
  await expect(page.getByText('There is no call "1"')).toBeVisible();
});

test("older calls are paged in, which pauses the tail", async ({ page, fleet, connect }) => {
  const peer = await connect(await fleet.addPassThrough(stdioFixture()));
  for (let count = 0; count < 130; count++) await peer.call("recall");
  await goTo(page, "Calls");
  await button(page, "Show more").click();
  await expect(page.locator("tbody tr")).toHaveCount(130);
  await peer.call("fail");
  await button(page, "Resume").click();
  await expect(page.locator("tbody tr").first()).toContainText("fail");
});

test("a session appears, shows its timeline, and can be ended", async ({ page, fleet, connect }) => {
  await goTo(page, "Sessions");
  await expect(page.getByText("Nobody is connected")).toBeVisible();
  const peer = await connect(await fleet.addPassThrough(stdioFixture()), { name: "my-ide" });
  await expect(row(page, "my-ide")).toContainText("2025-11-25");
  await button(page, "my-ide").click();
  await expect(page.getByRole("dialog")).toContainText("2025-11-25 over Streamable HTTP");
  await peer.call("recall");
  await expect(page.getByRole("list", { name: "Timeline" })).toContainText(/recall.*Connected/);
  await button(page, "End session").click();
  await button(page, "End").click();
  await expect(page.getByText("Nobody is connected")).toBeVisible();
  await expect(peer.call("recall")).rejects.toThrow(/session is not known/);
});

test("settings: retention, export and the password", async ({ page, fleet, connect }) => {
  const peer = await connect(
    await fleet.addPassThrough({ name: "probe", ...stdioFixture(), env: { TOKEN: "MARKER" } }),
  );
  for (let count = 0; count < 3; count++) await peer.call("recall");
  await goTo(page, "Settings");
  const rows = page.getByLabel("Most calls to keep");
  await rows.fill("0");
  await rows.press("Enter");
  await expect(rows).toHaveAttribute("aria-invalid", "true");
  await rows.fill("2");
  await rows.press("Enter");
  await expect.poll(async () => (await fleet.get("/calls")).items).toHaveLength(2);
  expect(JSON.parse(await downloaded(page, button(page, "Export"))).mcpServers.probe.env).toEqual({
    TOKEN: "${PROBE__TOKEN}",
  });

  await page.getByRole("tab", { name: "Your account" }).click();
  await page.getByLabel("Current password").fill("wrong");
  await page.getByLabel("New password").fill("another password");
  await button(page, "Change").click();
  await expect(page.getByText("This is not your password.")).toBeVisible();
  await page.getByLabel("Current password").fill(ADMIN.password);
  await button(page, "Change").click();
  await expect(page.getByText("Your password is changed.")).toBeVisible();
  await button(page, "Sign out").click();
  await fillCredentials(page, { ...ADMIN, password: "another password" });
  await expect(page.getByRole("heading", { name: "Overview" })).toBeVisible();
});

test("while the gateway is away the page says so and keeps what was typed, then carries on", async ({
  page,
  fleet,
}) => {
  await goTo(page, "Routes");
  await button(page, "New route").first().click();
  await page.getByLabel("Name", { exact: true }).fill("typed");
  await fleet.stop();
  await expect(page.getByText("Live updates are paused")).toBeVisible();
  await button(page, "Create route").click();
  await expect(page.getByText("MCP Fleet cannot be reached")).toBeVisible();
  await fleet.start();
  await expect(page.getByText("Live updates are paused")).toBeHidden();
  await button(page, "Create route").click();
  await expect(page.getByRole("heading", { name: "typed" })).toBeVisible();
});

test("each page says when its data cannot be loaded, and tries again", async ({ page, fleet }) => {
  await fleet.addPassThrough(stdioFixture());
  for (const path of [
    "/",
    "/servers",
    "/routes",
    "/tools",
    "/playground",
    "/sessions",
    "/calls",
    "/keys",
    "/settings",
  ]) {
    await page.route("**/api/v1/**", (route) => route.abort());
    await page.goto(path);
    await expect(page.getByText("This could not be loaded").first()).toBeVisible();
    await page.unrouteAll();
    await expect(page.getByText("This could not be loaded")).toHaveCount(0);
  }
});
