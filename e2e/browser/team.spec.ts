import { TOTP } from "otpauth";
import { CLIENT, serveProvider } from "../fixtures/outside-provider.mjs";
import { ADMIN, fillCredentials } from "../support/browser.mjs";
import { becomeStranger, button, expect, goTo, row, testAtPublicUrl as test } from "../support/playwright.mjs";
import { stdioFixture } from "../support/servers.mjs";

test("an invited member sets a password, finds only their own things, and is shown out when removed", async ({
  page,
  fleet,
  connect,
}) => {
  const server = await fleet.addServer({ name: "probe", ...stdioFixture() });
  const granted = await fleet.addRoute([server], { slug: "granted", prefix: false });
  await (await connect(await fleet.addRoute([server], { slug: "withheld", prefix: false }))).call("recall");
  await page.goto("/routes/granted?search=echo");
  await page.getByRole("button", { name: "Edit the scopes of probe/echo" }).click();
  await page.getByLabel("New scopes of probe/echo").fill("talk");
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "Edit the scopes of probe/echo: talk" }).waitFor();
  await page.goto("/settings?tab=users");
  await button(page, "Invite").click();
  await page.getByLabel("Email").fill("member@example.com");
  await page.getByLabel("granted").check();
  await button(page.getByRole("dialog"), "Invite").click();
  const link = await page.getByRole("group", { name: "link" }).textContent();

  await becomeStranger(page);
  const refusals = [];
  page.on("response", (response) => response.status() === 403 && refusals.push(response.url()));
  await page.goto(link);
  await page.getByLabel("Password").fill("a member's password");
  await button(page, "Set password").click();
  await page.getByRole("heading", { name: "Home" }).waitFor();
  await goTo(page, "Routes");
  await expect(page.getByRole("table", { name: "Routes" }).getByRole("link")).toHaveText(["granted"]);
  await expect(page.getByRole("navigation").getByRole("link")).toHaveText([
    "Home",
    "Routes",
    "Playground",
    "Assistant",
    "Usage",
    "Calls",
    "Checks",
    "Sessions",
    "Approvals",
    "Keys",
    "Settings",
  ]);
  await page.getByRole("link", { name: "granted" }).click();
  await expect(page.getByRole("tab")).toHaveText(["Connect", "Tools"]);
  await expect(page.getByText("There is no key to copy")).toBeVisible();

  await goTo(page, "Keys");
  await button(page, "New key").first().click();
  await page.getByLabel("Name").fill("Mine");
  await page.getByLabel("granted").check();
  await page.getByLabel("talk").check();
  await button(page, "Create key").click();
  const key = await page.getByRole("group", { name: "key" }).textContent();
  await button(page, "Done").click();
  await (await connect({ url: granted.url, headers: { "x-api-key": key } })).call("echo", { message: "mine" });
  await goTo(page, "Calls");
  await expect(page.locator("tbody").getByRole("button")).toHaveText(["echo"]);
  for (const name of ["Playground", "Sessions", "Settings"]) await goTo(page, name);
  await page.goto("/servers");
  await page.getByRole("heading", { name: "Home" }).waitFor();
  expect(refusals).toEqual([]);

  await page.getByText("Your route: granted").waitFor();
  await fleet.api("DELETE", `/users/${(await fleet.get("/users")).items.at(-1).id}`);
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Sign in");
  await page.goto(link);
  await expect(page.getByRole("heading")).toHaveText("This link no longer works");
});

test("signing out does not lead the next person to the last one's page, though a read is refused meanwhile", async ({
  page,
}) => {
  await goTo(page, "Calls");
  // The answer is held back, so that the refused read is first.
  const signedOut = new Promise((resolve) => page.route("**/api/auth/signout", (route) => resolve(route.fetch())));
  await button(page, "Sign out").click();
  await signedOut;
  // A search makes a read, unless one has made the page leave already.
  await page.evaluate(() => document.querySelector("main input")?.focus()).catch(() => undefined);
  await page.keyboard.type("x");
  await page.getByRole("heading", { name: "Sign in" }).waitFor();
  await expect(page).toHaveURL("/login");
});

test("a second factor is set up with an authenticator, and asked for at the next sign-in", async ({ page }) => {
  await page.goto("/settings?tab=account");
  await button(page, "Set up").click();
  await page.getByRole("dialog").getByLabel("Your password").fill(ADMIN.password);
  await button(page, "Continue").click();
  const totp = new TOTP({ secret: await page.getByRole("group", { name: "secret" }).textContent() });
  await page.getByLabel("Code", { exact: true }).fill(totp.generate());
  await button(page, "Turn on").click();
  await button(page, "Turn off").waitFor();

  await button(page, "Sign out").click();
  await page.getByRole("heading", { name: "Sign in" }).waitFor();
  await fillCredentials(page);
  await page.getByLabel("Code").fill("12345");
  await page.keyboard.press("Enter");
  await expect(page.getByText("This code is not right")).toBeVisible();
  await page.getByLabel("Code").fill(totp.generate({ timestamp: Date.now() + 30_000 }));
  await page.keyboard.press("Enter");
  await expect(page.getByRole("heading", { name: "Overview" })).toBeVisible();
});

test("single sign-on is set up in the console, turns a stranger away, and lets the admin in", async ({
  page,
  fleet,
}) => {
  await page.goto("/settings?tab=sso");
  const outside = await serveProvider({
    redirects: [await page.getByRole("group", { name: "redirect URI" }).textContent()],
  });
  for (const [label, value] of Object.entries({
    Issuer: outside.issuer,
    "Name on the button": "Company",
    "Client id": CLIENT.clientId,
    "Client secret": CLIENT.clientSecret,
  }))
    await page.getByLabel(label, { exact: true }).fill(value);
  await button(page, "Save").click();
  await button(page, "Turn off").waitFor();

  await becomeStranger(page);
  await page.goto(`${fleet.publicUrl}/settings?tab=users`, { waitUntil: "networkidle" });
  await button(page, "Continue with Company").click();
  await expect(page.getByText("There is no account for you here.")).toBeVisible();
  outside.email = ADMIN.email;
  await page.goto("/settings?tab=users", { waitUntil: "networkidle" });
  await button(page, "Continue with Company").click();
  await expect(row(page, ADMIN.email)).toContainText("Password, Single sign-on");
  await outside.close();
});
