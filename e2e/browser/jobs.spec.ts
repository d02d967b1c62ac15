// An admin's daily jobs, each within its effort, on one fleet of forty servers with a team.
import { ADMIN, ADMIN_ENV } from "../support/browser.mjs";
import { stageCompany } from "../support/company.mjs";
import { Fleet, until } from "../support/fleet.mjs";
import { heldOn } from "../support/guards.mjs";
import { writeHistory } from "../support/history.mjs";
import { button, expect, goTo, row, test as base } from "../support/playwright.mjs";
import { stdioFixture } from "../support/servers.mjs";

const test = base.extend({
  company: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads the fixtures that are needed from this pattern.
    async ({}, provide) => {
      const fleet = await Fleet.start({ env: ADMIN_ENV });
      const company = await stageCompany(fleet);
      await fleet.stop();
      await writeHistory(fleet.dataDir, company.flows, 3000, 6 * 24);
      await fleet.start();
      await provide({ ...company, fleet });
      await fleet.stop();
      await company.close();
    },
    { scope: "worker" },
  ],
  fleet: async ({ company: { fleet } }, provide) => {
    await until(async () => (await failingIn(fleet)).length === 10);
    await provide(fleet);
  },
  viewport: { width: 1280, height: 720 },
  /** Counts the clicks that reach the page. */
  clicks: async ({ page }, provide) => {
    let count = 0;
    await page.exposeFunction("noteClick", () => count++);
    await page.addInitScript(() => addEventListener("pointerdown", () => globalThis.noteClick(), true));
    await page.reload();
    await provide(() => count);
  },
});

const namesIn = async (fleet, statuses) =>
  (await fleet.get("/server-states")).items.filter(({ status }) => statuses.includes(status)).map(({ name }) => name);
const failingIn = (fleet) => namesIn(fleet, ["failed", "needs-auth"]);
const selection = (page) => page.getByRole("group", { name: "Selection" });

async function selectFailing(page) {
  await page.getByRole("navigation").getByRole("link", { name: "Servers 10 failing" }).click();
  await page.getByRole("radio", { name: "Failing 10" }).click();
  await expect(page.getByRole("row")).toHaveCount(11);
  await page.getByLabel("Select all").check();
}

test("ten failing servers are restarted in four clicks", async ({ page, fleet, clicks }) => {
  const failing = await failingIn(fleet);
  await selectFailing(page);
  await button(selection(page), "Restart").click();
  await expect(page.getByText("Restarted 10 servers.")).toBeVisible();
  expect(clicks()).toBe(4);
  expect((await fleet.get("/audit?action=server.restart")).items.map(({ target }) => target).sort()).toEqual(failing);
});

test("or disabled in four, which a fifth takes back", async ({ page, fleet, clicks }) => {
  const failing = await failingIn(fleet);
  await selectFailing(page);
  await button(selection(page), "Disable").click();
  await expect(page.getByText("Disabled 10 servers.")).toBeVisible();
  expect([clicks(), await namesIn(fleet, ["disabled"])]).toEqual([4, failing]);
  await button(page, "Undo").click();
  await expect(page.getByText("Undone for 10 servers.")).toBeVisible();
  expect(await namesIn(fleet, ["disabled"])).toEqual([]);
});

test("who used a tool last week takes three clicks, and the count leads to those very calls", async ({
  page,
  fleet,
  clicks,
}) => {
  await goTo(page, "Usage");
  await page.getByRole("tab", { name: "Tools", exact: true }).click();
  await page.getByRole("link", { name: "tickets/search_tickets" }).click();
  await expect(page.getByRole("row")).toHaveText([/Person/, /backend@example.com/, /frontend@example.com/]);
  expect(clicks()).toBe(3);

  const { items } = await fleet.get("/calls?user=frontend@example.com&tool=search_tickets&limit=1000");
  await row(page, "frontend@example.com")
    .getByRole("link", { name: String(items.length), exact: true })
    .click();
  await expect(page.getByLabel("Person")).toHaveValue("frontend@example.com");
  await expect(page.getByLabel("Period")).toHaveValue("7d");
  await expect(row(page, "frontend@example.com")).toHaveCount(Math.min(100, items.length));
  await expect(row(page, "backend@example.com")).toHaveCount(0);
});

test("a route's broken server shows on the map, the list and the page", async ({ page }) => {
  await expect(page.getByRole("link", { name: /^on-call 1 of 6 failing/ })).toBeVisible();
  await expect(page.getByRole("link", { name: /^repos Ready/ })).toBeVisible();
  await expect(page.getByRole("link", { name: /more failing/ })).toHaveAttribute("href", "/servers?status=failing");
  await goTo(page, "Routes");
  await expect(row(page, "logs, metrics")).toContainText(/1 of 6 failing\s*tracing/);
  await expect(row(page, "repos, tickets")).toContainText("Healthy");
  await page.getByRole("link", { name: "on-call", exact: true }).click();
  await expect(page.getByRole("list", { name: "Failing servers" })).toContainText(/tracing: .*502/);
  await page.getByLabel("Server", { exact: true }).selectOption("tracing");
  await expect(page.getByText("tracing has listed no tools")).toBeVisible();
});

test("adding a server to an existing route is one flow, which ends on its tools", async ({ page, fleet, company }) => {
  await goTo(page, "Servers");
  await button(page, "Add server").click();
  await page.getByLabel("Paste a URL").fill(`${company.origin}/quotes`);
  await page.keyboard.press("Enter");
  await page.getByLabel("Name", { exact: true }).fill("price-lists");
  await page.getByRole("checkbox", { name: "analytics" }).check();
  await button(page.getByRole("dialog"), "Add server").click();
  await expect(page.getByRole("heading", { name: "analytics" })).toBeVisible();
  await expect(row(page, "price-lists__")).toHaveCount(4);
  await expect(page.getByRole("row")).toHaveCount(5);
  await expect(row(page, "price-lists__delete_quote")).toContainText("destructive");
  await fleet.api("DELETE", "/servers/price-lists");
});

test("a held call names its person, and the log tells of the hold and of who decided", async ({
  page,
  fleet,
  company,
  connect,
}) => {
  const key = company.keys["data@example.com"];
  await fleet.api("PATCH", "/routes/analytics", { holdDestructive: true });
  const calling = (await connect(key)).call("lakehouse__delete_table");
  await heldOn(fleet, key);
  await goTo(page, "Approvals");
  await expect(page.getByRole("region", { name: "Call to lakehouse/delete_table" })).toContainText(
    /Person\s*data@example.com/,
  );
  await button(page, "Deny").click();
  expect((await calling).isError).toBe(true);

  await page.goto("/calls?status=denied");
  await expect(row(page, "delete_table")).toContainText(/Denied.*data@example.com.*held/);
  await button(page, "delete_table").click();
  await expect(page.getByRole("dialog")).toContainText(`then denied by ${ADMIN.email}`);
  await expect(page.getByRole("list", { name: "Timing" })).toContainText("Held for approval");
});

test("the Connect tab says why an IDE cannot connect", async ({ page, fleet, company, connect }) => {
  const key = await fleet.addKey(company.keys["office@example.com"], {
    name: "Old laptop",
    owner: "office@example.com",
  });
  await fleet.api("POST", `/keys/${key.keyId}/rotate`);
  await page.goto("/routes/office?tab=connect");
  await expect(connect(key)).rejects.toThrow();
  await expect(page.getByRole("list", { name: "Refused clients" })).toContainText(
    /It was rotated.*Old laptop · office@example.com/s,
  );
  await page.getByRole("link", { name: "Show the key" }).click();
  await expect(page.getByRole("row")).toHaveText([/Name/, /Old laptop/]);
});

test("a failing call shows its whole error, the server's log of that moment and its time, and has neighbours", async ({
  page,
  fleet,
  connect,
}) => {
  const route = await fleet.addPassThrough({ name: "ledger", ...stdioFixture() });
  const peer = await connect(route);
  await peer.call("fail");
  await peer.call("complain", { text: "connection pool exhausted after 30 tries" });
  await page.goto("/calls?server=ledger&status=error");
  await expect(row(page, "complain")).toContainText("It could not be done; the log has the cause.");
  await button(page, "complain").click();
  await expect(page.getByRole("log")).toContainText("connection pool exhausted after 30 tries");
  await button(page, "Next call (J)").click();
  await expect(page.getByRole("dialog", { name: "fail" })).toBeVisible();
  await expect(page.getByRole("list", { name: "Timing" })).toContainText(/Starting or connecting.*At the server/s);
  await page.keyboard.press("k");
  await expect(page.getByRole("dialog", { name: "complain" })).toBeVisible();

  await page.goBack();
  await expect(page.getByRole("dialog")).toBeHidden();
  await expect(page).toHaveTitle("Calls · MCP Fleet");
  await page.goto("/servers/ledger");
  await expect(page.getByText(/^1, with \d+ MB and \d+% of a core$/)).toBeVisible();
  await fleet.api("DELETE", "/servers/ledger");
});

test("a list sorts, keeps its header in view, and is worked from the keyboard; a reload keeps it all", async ({
  page,
  fleet,
}) => {
  await goTo(page, "Servers");
  await expect(row(page, "repos").getByRole("cell").nth(5)).toHaveText(/\d/);
  await button(page, "Calls, 24 h").click();
  const busiest = (await fleet.get("/traffic/totals?by=server")).items.slice(0, 5).map(({ calls }) => String(calls));
  await expect(page.locator("tbody tr:nth-child(-n+5) td:nth-child(6)")).toHaveText(busiest);
  await page.getByRole("row").nth(1).getByRole("link").focus();
  for (const key of ["x", "ArrowDown", "x"]) await page.keyboard.press(key);
  await expect(page).toHaveURL(/sort=-calls-24-h&selected=\w+%2C\w+$/);
  await page.reload();
  await expect(selection(page)).toContainText("2 selected");
  await page.getByRole("row").last().scrollIntoViewIfNeeded();
  await expect(button(page, "Calls, 24 h")).toBeInViewport();

  await button(selection(page), "Tag").click();
  await page.getByRole("dialog").getByLabel("Tag").fill("busy");
  await page.keyboard.press("Enter");
  await expect(page.getByText("Tagged 2 servers.")).toBeVisible();
  expect((await fleet.get("/servers?tag=busy")).items.map(({ tags }) => tags.length)).toEqual([2, 2]);
});

test("a bulk change names each item that failed, and a deletion can be called off", async ({ page, fleet }) => {
  await fleet.api("PATCH", "/servers/rooms", { tags: Array.from({ length: 20 }, (_none, at) => `t${at}`) });
  await page.goto("/servers?selected=assets,rooms,courses");
  await button(selection(page), "Tag").click();
  await page.getByRole("dialog").getByLabel("Tag").fill("spare");
  await page.keyboard.press("Enter");
  await expect(page.getByText("Tag failed for 1 of 3 servers.")).toBeVisible();
  await expect(page.getByRole("list", { name: "Failures" })).toHaveText(/^rooms: .*at most 20 tags/);
  await fleet.api("PATCH", "/servers/rooms", { tags: [] });

  await page.clock.install();
  await page.goto("/servers?search=spare");
  const deleteThroughMenu = async (name) => {
    await button(page, `Actions for ${name}`).click();
    await page.getByRole("menuitem", { name: "Delete" }).click();
    await button(page.getByRole("dialog"), "Delete").click();
  };
  await deleteThroughMenu("assets");
  await button(page, "Undo").click();
  await deleteThroughMenu("courses");
  await page.clock.fastForward(9000);
  await expect(page.getByText("Deleted courses.")).toBeVisible();
  expect((await fleet.get("/servers?tag=spare")).items.map(({ name }) => name)).toEqual(["assets"]);
});

test("switching all tools on names the hidden ones first, and can be undone", async ({ page, fleet }) => {
  await fleet.api("PATCH", "/routes/engineering", { tools: { "repos/delete_pull_request": { enabled: false } } });
  await page.goto("/routes/engineering");
  await button(page, "Switch all on").click();
  await expect(page.getByRole("dialog")).toContainText("hidden now: repos/delete_pull_request.");
  await button(page, "Switch on").click();
  await expect(page.getByLabel("Offer repos/delete_pull_request")).toBeChecked();
  await button(page, "Undo").click();
  await expect(page.getByLabel("Offer repos/delete_pull_request")).not.toBeChecked();
  expect((await fleet.get("/routes/engineering")).tools).toEqual({ "repos/delete_pull_request": { enabled: false } });
});

test("the command menu finds people and actions", async ({ page }) => {
  for (const [typed, heading] of [
    ["data@", "Usage"],
    ["invite", "Invite a user"],
  ]) {
    await button(page, "Search ⌘K").click();
    await page.getByPlaceholder("Find a page").fill(typed);
    await expect(page.getByRole("option", { selected: true })).toContainText(new RegExp(typed, "i"));
    await page.keyboard.press("Enter");
    await expect(page.getByRole("heading", { name: heading })).toBeVisible();
  }
});

test("a failed sign-in leaves the server as it was, and a token can be entered instead", async ({
  page,
  fleet,
  company,
}) => {
  await fleet.addServer({ name: "vault", url: `${company.origin}/locked` }, "needs-auth");
  await page.goto("/servers/vault");
  await button(page, "Sign in once for everyone").click();
  await expect(page.locator("[data-sonner-toast][data-type=error]")).toBeVisible();
  await expect.poll(async () => (await fleet.get("/servers/vault")).auth).toBeUndefined();
  await button(page, "Enter a token").click();
  await page.getByLabel("Token", { exact: true }).fill("a-good-token");
  await page.keyboard.press("Enter");
  await expect(row(page, "search_pages")).toBeVisible();
  await fleet.api("DELETE", "/servers/vault");
});
