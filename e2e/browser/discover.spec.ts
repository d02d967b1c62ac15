import { dirname, join } from "node:path";
import { publishNotes, runJob } from "../support/mcp-registry.mjs";
import { button, expect, goTo, row, test as base } from "../support/playwright.mjs";
import { folderWith, PROBE, probe } from "../support/sandbox.mjs";
import { serveRegistries } from "../support/showcase-registry.mjs";

const test = base.extend({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads what a fixture needs from this pattern.
  registries: async ({}, provide) => {
    const registries = await serveRegistries();
    await provide(registries);
    registries.close();
  },
  fleetEnv: ({ registries }, provide) => provide(registries.env),
});
test.beforeEach(({ fleet, registries }) =>
  fleet.api("PATCH", "/settings", { registries: [{ url: registries.registry.url }] }),
);

const MARKUP = "<img src=x onerror=alert(1)>";
const shown = (page, name) => page.getByRole("group", { name, exact: true });

test("a server is found, its command is shown, and it is installed onto a route", async ({
  page,
  fleet,
  registries,
  connect,
}) => {
  const folder = folderWith();
  publishNotes(
    registries,
    "notes",
    { version: "1.0.0" },
    {
      environmentVariables: [
        { name: "NOTES_PASS", isSecret: true, isRequired: true, description: MARKUP },
        { name: "LEVEL" },
      ],
      packageArguments: [{ type: "named", name: "--notes.folder", isRequired: true }],
    },
  );
  registries.registry.publish({ name: "com.example/other", title: MARKUP, repository: { url: "javascript:alert(1)" } });
  await goTo(page, "Discover");
  await expect(page.getByText("Anyone can publish")).toBeVisible();
  await expect(row(page, MARKUP)).toContainText("No source given");
  await page.getByLabel("Name or description").fill("team's notes");
  await expect(row(page, "example.com")).toHaveCount(1);
  await page.getByRole("link", { name: "notes" }).click();

  await expect(page.getByText(MARKUP)).toBeVisible();
  await expect(page.getByLabel("LEVEL", { exact: true })).toBeHidden();
  await button(page, "Install").click();
  await expect(page.getByLabel("notes.folder", { exact: true })).toBeFocused();
  await page.getByLabel("notes.folder", { exact: true }).fill(folder);
  await page.getByLabel("NOTES_PASS", { exact: true }).fill("hunter2-secret");
  await button(page, "Let it read that").click();
  await expect(shown(page, "command")).toHaveText(`npx -y notes@1.0.0 --notes.folder ${folder}`);
  await expect(shown(page, "environment")).toHaveText("NOTES_PASS=********");
  expect(await page.evaluate(() => JSON.stringify(sessionStorage))).not.toContain("hunter2");
  expect(registries.npm.requests).toEqual([]);

  await button(page, "Install").click();
  await expect(page.getByRole("list", { name: "Progress" })).toBeVisible();
  await page.reload();
  await expect(page.getByRole("list", { name: "Tools" })).toHaveText("aboutreadwaitwrite");
  await button(page, "Create the route").click();
  await expect(page).toHaveURL(/routes\/notes\?tab=connect/);
  expect((await fleet.get("/servers/notes")).sandbox).toEqual({ read: [folder], write: [], network: "none" });
  const { json } = await connect(await fleet.addKey(await fleet.get("/routes/notes")));
  expect((await json("notes__about")).env.NOTES_PASS).toBe("hunter2-secret");
});

test("a failed install leads back to the form as it was filled in", async ({ page, fleet, registries }) => {
  const fields = { environmentVariables: [{ name: "TOKEN", isSecret: true, isRequired: true }] };
  const name = publishNotes(registries, "notes", { version: "1.0.0" }, fields);
  publishNotes(registries, "notes", { version: "2.0.0", failsOn: true }, fields);
  await page.goto(`/discover/entry?name=${name}`);
  await page.getByLabel("TOKEN", { exact: true }).fill("my-own-token");
  await page.getByLabel("Each person's own TOKEN").check();
  await button(page, "Install").click();
  await expect(page.getByRole("alert").filter({ hasText: "The fleet is as it was" })).toContainText("cannot be opened");
  expect((await fleet.get("/servers")).items).toEqual([]);
  await page.getByLabel("Version").selectOption("1.0.0");
  await expect(shown(page, "command")).toContainText("notes@1.0.0");
  await button(page, "Try again").click();
  await button(page, "Open the server").click();
  await expect(page.getByRole("tab", { name: "Personal values" })).toBeVisible();
  await expect(page.getByText("Ready", { exact: true })).toBeVisible();
});

test("with no registry to read, the built-in list says why", async ({ page, registries }) => {
  registries.registry.fault = () => ({ status: 403 });
  await page.goto("/discover");
  await expect(page.getByText(/could not be read.*403[^]*built-in list/)).toBeVisible();
  await page.getByRole("link", { name: "Everything" }).click();
  await expect(shown(page, "command")).toHaveText(/server-everything@\d/);
});

test("what the sandbox refused is allowed in one click", async ({ page, fleet, connect }) => {
  const path = join(folderWith({ "june.csv": "12,34" }), "june.csv");
  const { text } = await connect(
    await fleet.addRoute([await fleet.addServer({ name: "probe", ...probe() })], { prefix: false }),
  );
  await page.goto("/servers/probe?tab=settings");
  await expect(page.getByLabel("Run it in a sandbox")).toBeChecked();
  expect(await text("read", { path })).toContain("ENOENT");
  await page.getByRole("list", { name: "Refusals" }).getByRole("button", { name: "Allow" }).click();
  await expect(page.getByRole("list", { name: "Refusals" })).toBeHidden();
  await expect(page.getByLabel("Folders to read", { exact: true })).toHaveValue(`${PROBE}\n${dirname(path)}`);
  expect(await text("read", { path })).toBe("12,34");
});

test("a call is saved as a check, which guards an upgrade, and the old version is restored", async ({
  page,
  fleet,
  registries,
}) => {
  await runJob(fleet, "install", { name: publishNotes(registries, "notes", { version: "1.0.0" }) });
  await fleet.addRoute(["notes"], { slug: "main", tools: { "notes/write": { enabled: false } } });
  await page.goto("/playground?server=notes&name=read");
  await button(page, "Run").click();
  await button(page, "Save as a check").click();
  await page.getByLabel("The result must contain").fill("milk");
  await button(page, "Save check").click();
  await button(page, "Show").click();
  await button(page, "Run now").click();
  await expect(page.getByRole("dialog")).toContainText("Passed");

  publishNotes(registries, "notes", { version: "2.0.0", answer: "Nothing.", drops: ["write"] });
  await page.goto("/servers/notes?tab=versions");
  await button(page, "Look for versions").click();
  await goTo(page, "Overview");
  await page.getByRole("link", { name: "Version 2.0.0 is out" }).click();
  await expect(shown(page, "Diff").first()).toContainText("+npx -y notes@2.0.0");
  await button(page, "Try 2.0.0").click();
  await expect(page.getByRole("list", { name: "What it offers" })).toContainText("writeremoved");
  await expect(page.getByRole("list", { name: "Routes' rules" })).toContainText("main");
  await expect(page.getByRole("list", { name: "Checks" })).toContainText(/Failed.*lacks/);
  await button(page, "Switch anyway").click();
  await button(page, "Switch").click();
  await expect(page.getByText("notes now runs 2.0.0")).toBeVisible();

  await page.getByRole("tab", { name: "Checks" }).click();
  await page.getByLabel("Select all").check();
  await button(page, "Run").click();
  await expect(page.getByText("1 check failed when last run")).toBeVisible();
  await page.getByRole("tab", { name: "Versions" }).click();
  await button(page, "Restore").click();
  await expect(page.getByText("1.0.0 of com.example/notes")).toBeVisible();
});

test("a logged call is saved as a check, with the shape of its result", async ({ page, fleet, connect }) => {
  const route = await fleet.addRoute([await fleet.addServer({ name: "shop", command: "mcp-fleet", args: ["demo"] })], {
    prefix: false,
  });
  await (await connect(route)).call("check_stock", { sku: "MUG" });
  await page.goto("/calls");
  await button(page, "check_stock").click();
  await button(page, "Save as a check").click();
  await button(page, "Use this result's shape").click();
  await page.getByLabel("The result must contain").pressSequentially("jk");
  await page.getByLabel("The result must contain").clear();
  await page.getByLabel("Run it", { exact: true }).selectOption("Every hour");
  await button(page, "Save check").click();
  await expect
    .poll(async () => (await fleet.get("/checks")).items)
    .toMatchObject([
      {
        route: route.slug,
        arguments: { sku: "MUG" },
        expect: { schema: { type: "object" } },
        lastRun: { passed: true },
      },
    ]);
});
