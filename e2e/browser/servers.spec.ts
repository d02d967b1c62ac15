import { serveFixture } from "../fixtures/server/http.mjs";
import { button, expect, row, test } from "../support/playwright.mjs";
import { stdioFixture } from "../support/servers.mjs";

const tab = (page, name) => page.getByRole("tab", { name, exact: true }).click();

test("a failing form keeps what was typed and marks the field, and a test says why", async ({ page, fleet }) => {
  await fleet.addServer({ name: "taken", command: "unused", enabled: false }, "disabled");
  await page.goto("/servers?add=1");
  await page.getByLabel("Paste a URL").fill("TOKEN=abc no-such-program '/a b/c'");
  await button(page, "Continue").click();
  await button(page, "Test").click();
  await expect(page.getByRole("dialog")).toContainText('"no-such-program" was not found');

  const name = page.getByLabel("Name", { exact: true });
  await name.fill("Taken");
  await name.press("Enter");
  await expect(name).toHaveAccessibleDescription(/already exists/);
  await expect(name).toBeFocused();
  await expect(page.getByLabel("Arguments")).toHaveValue("'/a b/c'");
  await name.fill("broken");
  await name.press("Enter");
  await expect(row(page, "broken")).toContainText("was not found");
  expect((await fleet.get("/servers/broken")).args).toEqual(["/a b/c"]);
});

test("a server's page shows its log and connections live, and an edit keeps credentials and arguments", async ({
  page,
  fleet,
  connect,
}) => {
  const { command, args } = stdioFixture({ noise: true });
  const route = await fleet.addPassThrough(
    { name: "probe", command, args: [...args, "/a b/c"], env: { KEPT: "the secret", DROPPED: "gone" } },
    { slug: "team" },
  );
  await page.goto("/servers/probe?tab=connections");
  await expect(page.getByText("No open connections")).toBeVisible();
  const peer = await connect(route);
  await peer.call("recall");
  await expect(row(page, "key ")).toBeVisible();
  await tab(page, "Log");
  await peer.call("crash").catch(() => {});
  await expect(page.getByRole("log")).toContainText(/\{oops.*exited with code 3/);

  await tab(page, "Settings");
  await expect(page.getByLabel("Value of variable 1")).toHaveAttribute("placeholder", "Unchanged");
  await page.getByLabel("Description").fill("<script>alert(1)</script>");
  await button(page, "Remove variable 2").click();
  await tab(page, "Log");
  await tab(page, "Settings");
  await button(page, "Save").click();
  await expect(page.getByText("<script>alert(1)</script>")).toBeVisible();
  const { env, argv } = await peer.json("inspect");
  expect([env.KEPT, env.DROPPED, argv[1]]).toEqual(["the secret", undefined, "/a b/c"]);

  await button(page, "Delete server").click();
  await expect(page.getByRole("dialog")).toContainText("disappear from team");
  await button(page, "Delete").click();
  await expect(page.getByText("No servers yet")).toBeVisible();
  await page.goto("/servers/probe");
  await expect(page.getByText('There is no server "probe"')).toBeVisible();
});

test("a dropped UTF-16 file is previewed, asks for its placeholder and about its clash, and then imports", async ({
  page,
  fleet,
}) => {
  const remote = await serveFixture({ requiredHeader: ["authorization", "Bearer typed"] });
  await fleet.addServer({ name: "old", command: "unused", enabled: false }, "disabled");
  const config = `\uFEFF{ // VS Code\r\n"inputs": [{"id": "token", "password": true}], "servers": {
    "Team Docs": {"url": "${remote.url}", "headers": {"Authorization": "Bearer \${input:token}"}},
    "old": {"command": "run", "args": ["/a b/c"], "disabled": true},}}`;
  await page.goto("/servers");
  await expect(row(page, "old")).toBeVisible();
  const dataTransfer = await page.evaluateHandle(
    (bytes) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], "mcp.json"));
      return transfer;
    },
    [...Buffer.from(config, "utf16le")],
  );
  await page.getByRole("table").dispatchEvent("drop", { dataTransfer });

  await expect(page.getByText("run '/a b/c'")).toBeVisible();
  await expect(button(page, "Import")).toBeDisabled();
  await page.getByLabel("${input:token}").fill("typed");
  await page.getByLabel("What to do with the server old").selectOption("Keep both");
  await expect(page.getByText("old-2", { exact: true })).toBeVisible();
  await button(page, "Import").click();
  await expect(row(page, "team-docs")).toContainText("Ready");
  await expect(row(page, "old-2")).toContainText("Disabled");
  await remote.close();
});

test("an unreadable paste gets its line, and is still there to be mended", async ({ page }) => {
  const config = '{ "mcpServers": {\n"a": { "command": "x" "args": [] } } }';
  await page.goto("/servers?add=1");
  await page.getByLabel("Paste a URL").fill(config);
  await button(page, "Continue").click();
  await expect(page.getByText("Line 2: a comma is missing")).toBeVisible();
  await button(page, "Back").click();
  await expect(page.getByLabel("Paste a URL")).toHaveValue(config);
});
