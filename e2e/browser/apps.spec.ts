import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { serveModel } from "../fixtures/model-server.mjs";
import { ADMIN, ADMIN_ENV, fillCredentials } from "../support/browser.mjs";
import { Fleet, ROOT } from "../support/fleet.mjs";
import { button, expect, test } from "../support/playwright.mjs";
import { exampleApp, stdioFixture } from "../support/servers.mjs";

const viewIn = (page) => page.frameLocator("iframe").frameLocator("iframe");
const callsOfApps = async (fleet) =>
  (await fleet.get("/calls?client=MCP Fleet app&status=ok")).items.filter(({ method }) => method === "tools/call");

async function run(page, query) {
  await page.goto(`/playground?${query}`);
  await button(page, "Run").click();
}

test("the official example apps run, directly and through a route, and their calls are logged as the person's", async ({
  page,
  fleet,
}) => {
  const apps = { clock: "basic-vanillajs", budget: "budget-allocator", monitor: "system-monitor" };
  await fleet.addRoute(
    await Promise.all(Object.entries(apps).map(([name, app]) => fleet.addServer({ name, ...exampleApp(app) }))),
    { slug: "apps" },
  );
  const view = viewIn(page);

  await run(page, "server=clock&name=get-time");
  await expect(view.locator("#server-time")).toHaveText(/^\d{4}-\d\d-\d\dT/);
  const first = await view.locator("#server-time").innerText();
  await button(view, "Get Server Time").click();
  await expect(view.locator("#server-time")).not.toHaveText(first);
  expect(await callsOfApps(fleet)).toMatchObject([{ server: "clock", tool: "get-time", user: ADMIN.email }]);

  await run(page, "route=apps&name=budget__get-budget-data");
  await expect(view.getByText("Marketing").first()).toBeVisible();
  await run(page, "route=apps&name=monitor__get-system-info");
  await expect
    .poll(async () => (await callsOfApps(fleet))[0])
    .toMatchObject({ route: "apps", name: "monitor__poll-system-stats" });
});

test("the assistant shows an app, whose calls meet the route's rules", async ({ page, fleet }) => {
  const model = await serveModel();
  await fleet.api("POST", "/model-providers", { name: "local", ...model.settings });
  await fleet.addRoute([await fleet.addServer({ name: "clock", ...exampleApp("basic-vanillajs") })], { slug: "apps" });
  model.plays({ calls: [["clock__get-time", {}]] }, { text: "There it is." });
  await page.goto("/assistant");
  await page.getByLabel("Message").fill("What time is it?");
  await page.keyboard.press("Enter");
  await button(page, "Run").click();
  await expect(viewIn(page).locator("#server-time")).toHaveText(/^\d{4}-/);

  await fleet.api("PATCH", "/routes/apps", { tools: { "clock/get-time": { approval: true } } });
  await button(viewIn(page), "Get Server Time").click();
  await expect
    .poll(async () => (await fleet.get("/approvals")).items)
    .toMatchObject([{ client: "MCP Fleet app", user: ADMIN.email }]);
  await model.close();
});

test.describe(() => {
  test.use({ expectsPolicyReports: true });

  test("a view reaches what it declares and its own tools, but not the console, the model's tools or other servers", async ({
    page,
    fleet,
  }) => {
    const [asked, origins] = [[], {}];
    const sites = await Promise.all(
      ["declared", "other"].map(async (name) => {
        const site = createServer(
          (_request, response) => (
            asked.push(name),
            response.writeHead(200, { "access-control-allow-origin": "*" }).end(name)
          ),
        );
        await once(site.listen(0, "127.0.0.1"), "listening");
        origins[name] = `http://127.0.0.1:${site.address().port}`;
        return site;
      }),
    );
    const args = [join(ROOT, "e2e/fixtures/app-server.mjs"), origins.declared, origins.other, fleet.url];
    const servers = [
      await fleet.addServer({ name: "other", ...stdioFixture() }),
      await fleet.addServer({ name: "limits", isolation: "session", command: process.execPath, args }),
    ];
    await fleet.addRoute(servers, { slug: "apps" });
    await run(page, "route=apps&name=limits__show");
    await expect(viewIn(page).locator("output")).not.toBeEmpty();
    expect(JSON.parse(await viewIn(page).locator("output").innerText())).toEqual({
      ...{ cookie: "refused", parent: "refused", storage: "kept", api: "refused" },
      ...{
        declared: "declared",
        undeclared: "refused",
        ownTool: "for_app is call 2",
        modelTool: "refused",
        otherServer: "refused",
      },
    });
    expect(asked).toEqual(["declared"]);
    for (const site of sites) site.close().closeAllConnections();
  });
});

test("without a host name for apps, the console says so and shows the plain result", async ({ page }) => {
  // Browsers take any name under localhost for this machine, so these stand for a company's own names.
  const fleet = await Fleet.start({ env: { ...ADMIN_ENV, FLEET_ALLOWED_HOSTS: "fleet.localhost" } });
  await fleet.addServer({ name: "clock", ...exampleApp("basic-vanillajs") });
  const address = `http://fleet.localhost:${fleet.port}/playground?server=clock&name=get-time`;
  await page.goto(address);
  await fillCredentials(page);
  await button(page, "Run").click();
  await expect(page.getByRole("region", { name: "Result" })).toContainText(
    /cannot be shown here.*FLEET_APPS_URL.*\d{4}-\d\d-\d\dT/s,
  );

  await page.goto("about:blank");
  await fleet.stop();
  fleet.env.FLEET_APPS_URL = `http://views.localhost:${fleet.port}`;
  await fleet.start();
  await page.goto(address);
  await button(page, "Run").click();
  await expect(viewIn(page).locator("#server-time")).toHaveText(/^\d{4}-/);
  const answer = await page.goto(`${fleet.env.FLEET_APPS_URL}/api/v1/openapi.json`);
  expect(answer.status()).toBe(404);
  await fleet.stop();
});
