import { ADMIN, signIn } from "../support/browser.mjs";
import { becomeStranger, button, expect, goTo, row, testAtPublicUrl as test } from "../support/playwright.mjs";
import { stdioFixture } from "../support/servers.mjs";
import { PASSWORD, Visitor } from "../support/visitor.mjs";

const PERSONAL = { env: { TOKEN: "${personal:TOKEN}" }, personal: { TOKEN: { title: "Shop token" } } };

test("an admin makes a variable personal, and an invited member gets to a first call with their own token", async ({
  page,
  fleet,
  connect,
}) => {
  const server = await fleet.addServer({ name: "shop", ...stdioFixture(), env: { TOKEN: "of everyone" } });
  const route = await fleet.addRoute([server], { slug: "team", prefix: false });
  const { invitationUrl } = await fleet.api("POST", "/users", { email: "member@example.com", routes: ["team"] });
  await page.goto("/servers/shop?tab=settings");
  await button(page, "Let each person give variable 1").click();
  await page.getByLabel("Title of TOKEN").fill("Shop token");
  await page.getByLabel("Help for TOKEN").fill("See <b>https://shop.example.com/tokens.");
  await button(page, "Save").click();
  await page.getByText("Saved.").waitFor();

  await becomeStranger(page);
  await page.goto(invitationUrl);
  await page.getByLabel("Password").fill(PASSWORD);
  await button(page, "Set password").click();
  await expect(page.getByRole("list", { name: "Your accounts" })).toContainText("Needs your Shop token");
  await button(page, "Connect shop").click();
  await expect(page.getByLabel("Shop token")).toHaveAccessibleDescription("See <b>https://shop.example.com/tokens.");
  await page.getByLabel("Shop token").fill("my own token");
  await page.keyboard.press("Enter");
  await expect(page.getByText("All connected")).toBeVisible();
  await page.getByRole("radio", { name: "Use a key" }).click();
  await button(page, "Create a key for Claude Code").click();
  const key = await page.getByRole("group", { name: "key", exact: true }).textContent();
  const peer = await connect({ url: route.url, headers: { "x-api-key": key } });
  expect((await peer.json("inspect")).env.TOKEN).toBe("my own token");
  await expect(page.getByRole("link", { name: /^inspect/ })).toBeVisible();
  expect(await page.evaluate(() => JSON.stringify([{ ...localStorage }, { ...sessionStorage }]))).not.toContain(
    "my own",
  );
});

test("the playground and a client's link both ask for the missing value", async ({ page, fleet, connect }) => {
  const route = await fleet.addPassThrough({ name: "shop", ...stdioFixture(), ...PERSONAL });
  await page.goto(`/playground?route=${route.slug}&name=inspect`);
  await button(page, "Run").click();
  await button(page, "Connect shop").click();
  await page.getByLabel("Shop token").fill("short");
  await button(page.getByRole("dialog"), "Save").click();
  await page.getByRole("dialog").waitFor({ state: "hidden" });
  await button(page, "Run").click();
  await expect(page.getByRole("main")).toContainText("short");

  const peer = await connect(route);
  await page.goto(/http\S+/.exec(await peer.text("inspect"))[0]);
  await page.getByLabel("Shop token").fill("of the key");
  await button(page.getByRole("dialog"), "Save").click();
  await expect(page.getByRole("table", { name: "Holders" })).toContainText("Key");
  expect((await peer.json("inspect")).env.TOKEN).toBe("of the key");
});

test("a group is made and joined, and a member's access is explained", async ({ page, fleet }) => {
  const server = await fleet.addServer({ name: "shop", ...stdioFixture() });
  await fleet.addRoute([server], { slug: "team", prefix: false, tools: { "shop/remember": { scopes: ["write"] } } });
  await page.goto("/users");
  await row(page, ADMIN.email).waitFor();
  await expect(page.getByRole("tab")).toHaveCount(0);
  const { email } = await Visitor.invited(fleet);
  await page.getByRole("tab", { name: "Groups" }).click();
  await button(page, "New group").click();
  await page.getByLabel("Name").fill("Readers");
  await page.getByLabel("team").check();
  await page.getByLabel("Cap its members' scopes").check();
  await page.getByLabel("Scopes that they may hold").fill("read");
  await button(page, "Create group").click();
  await page.getByRole("tab", { name: "People" }).click();
  await button(page, email).click();
  await page.getByRole("dialog").getByLabel("Readers").check();
  await button(page, "Save").click();
  await button(page, `Access of ${email}`).click();
  await expect(page.getByRole("dialog")).toContainText(
    /read, as capped by Readers.*the group Readers.*remember \(needs write\)/,
  );
});

test("a viewer is offered nothing that would be refused", async ({ page, fleet, connect }) => {
  const route = await fleet.addPassThrough({ name: "shop", ...stdioFixture() });
  await (await connect(route)).call("echo", { message: "private words" });
  const { email } = await Visitor.invited(fleet, { role: "viewer" });
  await becomeStranger(page);
  await signIn(page, { email, password: PASSWORD });
  const refusals = [];
  page.on("response", (response) => response.status() === 403 && refusals.push(response.url()));
  const changing = page
    .getByRole("main")
    .getByRole("button", { name: /^(Add|New|Invite|Delete|Remove|Revoke|Restart|Create|Import)\b/ });
  for (const name of await page.getByRole("navigation").getByRole("link").allTextContents()) {
    await goTo(page, name.replace(/\d+$/, ""));
    await page.waitForFunction(() => !document.querySelector('[aria-label="Loading"]'));
    await expect(changing, name).toHaveCount(0);
  }
  for (const [path, text] of [
    ["/servers/shop", "inspect"],
    [`/routes/${route.slug}?tab=tools`, "inspect"],
  ]) {
    await page.goto(path);
    await row(page, text).waitFor();
    await expect(changing, path).toHaveCount(0);
  }
  await goTo(page, "Calls");
  await button(page, "echo").click();
  await expect(page.getByRole("dialog")).toContainText("shop");
  await expect(page.getByRole("dialog")).not.toContainText("private words");
  expect(refusals).toEqual([]);
});

test("an API token is made, shown once, and revoked", async ({ page, fleet }) => {
  await page.goto("/settings");
  await button(page, "Make a token").click();
  await page.getByRole("dialog").getByLabel("Name").fill("Dashboards");
  await button(page, "Create token").click();
  const token = await page.getByRole("group", { name: "Bearer token" }).textContent();
  await button(page, "Done").click();
  const status = async () =>
    (await fetch(`${fleet.url}/api/v1/servers`, { headers: { authorization: `Bearer ${token}` } })).status;
  expect(await status()).toBe(200);
  await button(page, "Revoke Dashboards").click();
  await button(page, "Revoke").click();
  await expect.poll(status).toBe(401);
});
