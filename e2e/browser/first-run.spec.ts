import { realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { ADMIN, fillCredentials } from "../support/browser.mjs";
import { temporaryDirectory } from "../support/fleet.mjs";
import { button, copied, expect, goTo, row, test } from "../support/playwright.mjs";
import { everything, filesystem, serveEverything } from "../support/servers.mjs";

test.use({ hasAdmin: false });

async function createAdmin(page, fleet) {
  await page.goto(/http:\S+\/setup\?token=\S+/.exec(fleet.output)[0]);
  await fillCredentials(page);
  await expect(page.getByRole("heading", { name: "Welcome to MCP Fleet" })).toBeVisible();
}

test("a newcomer goes from the printed link to a connected client with the demo, and nothing leaves the machine", async ({
  page,
  fleet,
  connect,
}) => {
  const hosts = new Set();
  page.on("request", (request) => hosts.add(new URL(request.url()).hostname));
  await createAdmin(page, fleet);
  await button(page, "Use the demo shop").click();
  await button(page, "Run").click();
  await expect(page.getByText("Hand grinder")).toBeVisible();
  await button(page, "Next: connect a client").click();
  await page.getByRole("radio", { name: "Claude Desktop" }).click();
  await page.getByRole("radio", { name: "Use a key" }).click();
  await button(page, "Create a key for Claude Desktop").click();
  await expect(page.getByText("Waiting for the client")).toBeVisible();

  // The snippet is run just as that client would run it.
  const entry = JSON.parse(await copied(page, "Copy snippet")).mcpServers.main;
  const peer = await connect({ transport: new StdioClientTransport(entry) }, { name: "my-ide" });
  await expect(page.getByText("my-ide has connected.")).toBeVisible();
  expect(await peer.json("demo-shop__check_stock", { sku: "MUG" })).toMatchObject({ stock: 14 });
  expect([...hosts]).toEqual(["localhost"]);
});

test("the main job: three real servers, a route and a key, used by the official client", async ({
  page,
  fleet,
  connect,
}) => {
  const folder = realpathSync(temporaryDirectory());
  writeFileSync(join(folder, "note.txt"), "Hello");
  const remote = await serveEverything("streamableHttp");
  const line = ({ command, args }) => [command, ...args].map((word) => `"${word}"`).join(" ");
  await createAdmin(page, fleet);

  await goTo(page, "Servers");
  for (const [name, pasted] of Object.entries({
    Everything: line(everything()),
    "My Files": line(filesystem(folder)),
    Remote: remote.url,
  })) {
    await button(page, "Add server").first().click();
    await page.getByLabel("Paste a URL").fill(pasted);
    await page.keyboard.press("Enter");
    await page.getByLabel("Name", { exact: true }).fill(name);
    await button(page.getByRole("dialog"), "Add server").click();
    await expect(page.getByRole("dialog")).toBeHidden();
  }
  await expect(row(page, "Ready")).toHaveCount(3, { timeout: 60_000 });

  await goTo(page, "Tools");
  await page.getByRole("searchbox").fill("read text file");
  await button(page, "read_text_file").click();
  await page.getByLabel("path", { exact: true }).fill(join(folder, "note.txt"));
  await button(page, "Run").click();
  await expect(page.getByRole("group", { name: "text", exact: true })).toHaveText("Hello");
  await page.keyboard.press("Escape");

  await goTo(page, "Routes");
  await button(page, "New route").first().click();
  await page.getByLabel("Name", { exact: true }).fill("Team");
  for (const name of ["everything", "my-files", "remote"]) await page.getByRole("checkbox", { name }).check();
  await button(page, "Create route").click();
  await expect(page.getByRole("heading", { name: "team" })).toBeVisible();
  const url = await page.getByRole("group", { name: "URL" }).textContent();

  await goTo(page, "Keys");
  await button(page, "New key").first().click();
  await page.getByLabel("Name").fill("Laptop");
  await page.getByRole("checkbox", { name: "team" }).check();
  await button(page, "Create key").click();
  const peer = await connect({ url, headers: { "X-API-Key": await copied(page, "Copy key") } });
  expect(await peer.text("everything__echo", { message: "local" })).toBe("Echo: local");
  expect(await peer.text("remote__echo", { message: "far" })).toBe("Echo: far");
  expect(await peer.text("my-files__read_text_file", { path: join(folder, "note.txt") })).toBe("Hello");
  await remote.close();
});

test("set-up and sign-in say what is wrong, keep what was typed, and return to the page that was asked for", async ({
  page,
  fleet,
}) => {
  await page.goto("/servers");
  await expect(page.getByText("There is no admin yet")).toBeVisible();
  await page.goto("/setup?token=guessed");
  await fillCredentials(page);
  await expect(page.getByText("This set-up link is not valid")).toBeVisible();

  await createAdmin(page, fleet);
  await button(page, "Sign out").click();
  await expect(button(page, "Sign in")).toBeVisible();
  await page.goto(`http://localhost:${fleet.port}/calls?status=error`);
  await fillCredentials(page, { ...ADMIN, password: "not the password" });
  await expect(page.getByText("do not match")).toBeVisible();
  await expect(page.getByLabel("Email")).toHaveValue(ADMIN.email);
  await fillCredentials(page);
  await expect(page).toHaveURL(/\/calls\?status=error$/);
});
