import { readFileSync } from "node:fs";
import { join } from "node:path";
import { splitCommandLine } from "../../lib/client-config/command-line";
import { ADMIN } from "../support/browser.mjs";
import { homeWith, runCommand, startCommand } from "../support/commands.mjs";
import { CLI, until } from "../support/fleet.mjs";
import { button, copied, expect, row, test } from "../support/playwright.mjs";

const SHOP = { command: process.execPath, args: [CLI, "demo"] };
const HOME = homeWith({
  ".cursor/mcp.json": JSON.stringify({ mcpServers: { shop: SHOP, unwanted: { command: "never-run" } } }),
  ".gemini/settings.json": JSON.stringify({
    mcpServers: { shop: SHOP, notes: { ...SHOP, env: { A: "${NOTES_TOKEN}" } } },
  }),
  ".codex/config.toml": "[broken",
});
test.use({ fleetEnv: { HOME } });

test("the first run finds the clients' servers, puts them on a route, and its command connects a client", async ({
  page,
  fleet,
  connect,
}) => {
  await page.goto("/welcome");
  await button(page, "Look in my clients").click();
  await expect(page.getByRole("list", { name: "Clients" })).toContainText(/Cursor.*2 found.*Codex.*Cannot be read/);
  await page.getByLabel("What to do with the server unwanted").selectOption("skip");
  await page.getByLabel("${NOTES_TOKEN}").fill("typed-in");
  await button(page, "Import").click();
  await page.getByRole("radio", { name: "Use a key" }).click();
  await page.getByRole("button", { name: "Create a key" }).click();
  expect((await fleet.get("/routes/main")).servers.sort()).toEqual(["notes", "shop"]);

  await expect(page.getByRole("group", { name: "command for all clients" })).toContainText("FLEET_KEY=");
  const [key, , , ...args] = splitCommandLine(await copied(page, "Copy command for all clients"));
  await runCommand([...args, "--client", "cursor"], { HOME, FLEET_KEY: key.split("=")[1] });
  const peer = await connect(JSON.parse(readFileSync(join(HOME, ".cursor/mcp.json"), "utf8")).mcpServers.main, {
    name: "my-ide",
  });
  await expect(page.getByText("my-ide has connected.")).toBeVisible();
  expect(await peer.json("notes__check_stock", { sku: "MUG" })).toMatchObject({ stock: 14 });
});

test("a terminal is signed in with its code, and signed out from the settings", async ({ page, fleet }) => {
  const env = { HOME: homeWith() };
  const login = startCommand(["login", fleet.url, "--no-browser"], env);
  const [, link, code] = await until(() => /Open (\S+)\n.*code: (\S+)\n/.exec(login.err));
  await page.goto(link);
  await page.getByLabel("Code").fill("wrong");
  await button(page, "Allow").click();
  await expect(page.getByText("This is not the code")).toBeVisible();
  await page.getByLabel("Code").fill(code);
  await button(page, "Allow").click();
  expect((await login.ended).out).toContain(ADMIN.email);

  await page.goto("/settings?tab=account");
  await button(page, "Sign all out").click();
  await expect(button(page, "Sign all out")).toBeHidden();
  expect((await runCommand(["servers", "list"], env)).code).toBe(3);
});

test("the built-in server is added from the well-known ones", async ({ page }) => {
  await page.goto("/servers");
  await button(page, "Add server").first().click();
  await page.getByRole("button", { name: /^MCP Fleet Built in/ }).click();
  await button(page.getByRole("dialog"), "Add server").click();
  await expect(row(page, "fleet")).toContainText("Ready");
});
