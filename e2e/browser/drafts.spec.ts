import { button, expect, goTo, row, test } from "../support/playwright.mjs";
import { stdioFixture } from "../support/servers.mjs";

const field = (page, label) => page.getByLabel(label, { exact: true });
const stored = (page) => page.evaluate(() => JSON.stringify({ ...sessionStorage, ...localStorage }));

test("an edit outlasts a tab, a link, Back, a reload and someone else's edit, and undoes none of theirs", async ({
  page,
  fleet,
}) => {
  for (const name of ["a", "b", "c"]) await fleet.api("POST", "/servers", { name, command: "none", enabled: false });
  await fleet.api("POST", "/routes", { slug: "team", servers: ["a"] });
  await page.goto("/routes/team?tab=settings");
  await field(page, "Description").fill("Mine");
  await page.getByRole("checkbox", { name: "b", exact: true }).check();
  await page.getByRole("tab", { name: "Tools" }).click();
  await page.getByRole("tab", { name: "Settings" }).click();
  await goTo(page, "Keys");
  await page.goBack();
  await expect(field(page, "Description")).toHaveValue("Mine");
  await page.reload();
  await expect(field(page, "Description")).toHaveValue("Mine");

  await fleet.api("PATCH", "/routes/team", { mode: "search", servers: ["a", "c"] });
  await expect(field(page, "Mode")).toHaveValue("search");
  await fleet.api("PATCH", "/routes/team", { description: "Theirs" });
  await expect(page.getByText("Someone else has changed what you are editing: description.")).toBeVisible();
  await button(page, "Save").click();
  await expect(page.getByText("Saved.")).toBeVisible();
  expect(await fleet.get("/routes/team")).toMatchObject({
    description: "Mine",
    mode: "search",
    servers: ["a", "b", "c"],
  });
  expect(await stored(page)).not.toContain("Mine");

  await field(page, "Description").fill("A second thought");
  await page.reload();
  await button(page, "Discard my changes").click();
  await expect(field(page, "Description")).toHaveValue("Mine");
});

test("a dialog keeps its text through Esc and Back; a secret is never stored, and a reload asks about it", async ({
  page,
}) => {
  await goTo(page, "Servers");
  const open = () => button(page, "Add server").first().click();
  await open();
  await button(page, "Fill in a form").click();
  await field(page, "Name").fill("notes");
  await button(page, "Add variable").click();
  await field(page, "Name of variable 1").fill("NOTES_TOKEN");
  await field(page, "Value of variable 1").fill("hunter2-hunter2");
  for (const leave of [() => page.keyboard.press("Escape"), () => page.goBack()]) {
    await leave();
    await expect(page.getByRole("dialog")).toBeHidden();
    await open();
    await expect(field(page, "Value of variable 1")).toHaveValue("hunter2-hunter2");
  }
  expect(await stored(page)).toContain("NOTES_TOKEN");
  expect(await stored(page)).not.toContain("hunter2");

  const [asked] = await Promise.all([page.waitForEvent("dialog"), page.reload()]);
  expect(asked.type()).toBe("beforeunload");
  await expect(field(page, "Name")).toHaveValue("notes");
  await expect(field(page, "Value of variable 1")).toHaveValue("");
});

test("a new key comes with its URL and snippet, and neither Esc nor Back loses it", async ({ page, fleet }) => {
  await fleet.api("POST", "/routes", { slug: "team" });
  await goTo(page, "Keys");
  await button(page, "New key").first().click();
  await field(page, "Name").fill("laptop");
  await page.getByRole("checkbox", { name: "team" }).check();
  await button(page, "Create key").click();
  const key = await page.getByRole("group", { name: "key", exact: true }).innerText();
  await expect(page.getByRole("group", { name: "snippet" })).toContainText(key);
  await expect(page.getByRole("group", { name: "URL" })).toContainText("/mcp/team");
  await expect(page).toHaveURL(/\/keys$/);
  await page.keyboard.press("Escape");
  await page.goBack();
  await expect(page.getByRole("heading", { name: "Overview" })).toBeVisible();
  await page.goForward();
  await expect(page.getByRole("group", { name: "key", exact: true })).toHaveText(key);
  expect(await stored(page)).not.toContain(key);
  await button(page, "Done").click();
  await expect(row(page, "laptop")).toBeVisible();
});

test("a call goes on behind another tool and another page, arguments outlast a reload, and two results are compared", async ({
  page,
  fleet,
}) => {
  await fleet.addServer({ name: "probe", ...stdioFixture() });
  const [choose, result] = [
    (name) => page.getByRole("button", { name: new RegExp(`^${name}\\b`) }).click(),
    page.getByRole("region", { name: "Result" }),
  ];
  await page.goto("/playground?server=probe&name=ask_name");
  await button(page, "Run").click();
  await field(page, "name").fill("typed before leaving");
  await choose("echo");
  for (const message of ["first\nshared", "second\nshared"]) {
    await field(page, "message").fill(message);
    await button(page, "Run").click();
    await expect(result.getByRole("group", { name: "text" })).toHaveText(message);
  }
  await page.getByRole("radio", { name: "Compare" }).click();
  const compared = page.getByRole("group", { name: "Results, compared" });
  await expect(compared.locator("del")).toHaveText([/first/]);
  await expect(compared.locator("ins")).toHaveText([/second/]);

  await goTo(page, "Keys");
  await page.getByRole("link", { name: "Playground 1 running" }).click();
  await choose("ask_name");
  await button(page, "Accept").click();
  await expect(result).toContainText("accept typed before leaving");
  await choose("echo");
  await expect(page).toHaveURL(/name=echo/);
  await page.reload();
  await expect(field(page, "message")).toHaveValue("second\nshared");
});

test("one invalid entry is named and left out of an import", async ({ page, fleet }) => {
  const mcpServers = { good: { command: "none", disabled: true }, bad: { url: "ftp://nowhere" }, empty: { args: [] } };
  await page.goto("/servers?add=1");
  await page.getByLabel("Paste a URL").fill(JSON.stringify({ mcpServers }, null, 2));
  await button(page, "Continue").click();
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText(/left out.*"empty".*"bad"/s);
  await button(page, "Import").click();
  await expect(row(page, "good")).toContainText("New");
  expect((await fleet.get("/servers")).items).toHaveLength(1);
});

test("a public OAuth client loses the grant that it cannot use", async ({ page }) => {
  await page.goto("/oauth-clients?add=1");
  await field(page, "Name").fill("Desktop app");
  await field(page, "Authentication method").selectOption("none");
  await expect(field(page, "Client credentials")).not.toBeChecked();
  await field(page, "Redirect URIs").fill("http://127.0.0.1/callback");
  await button(page, "Register").click();
  await expect(page.getByText("Give this id to the client.")).toBeVisible();
});
