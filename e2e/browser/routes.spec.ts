import { button, copied, expect, row, test } from "../support/playwright.mjs";
import { stdioFixture } from "../support/servers.mjs";

test("tools are switched, renamed and redescribed in place, and a client sees it at once", async ({
  page,
  fleet,
  connect,
}) => {
  await Promise.all(["one", "two"].map((name) => fleet.addServer({ name, ...stdioFixture() })));
  const peer = await connect(await fleet.addRoute(["one"], { slug: "team" }));
  await page.goto("/routes/team");
  await page.getByRole("switch", { name: "Offer one/crash" }).click();
  await page.getByRole("searchbox").fill("ask_");
  await button(page, "Switch these 5 off").click();
  await expect.poll(async () => (await peer.toolNames()).filter((name) => /crash|ask_/.test(name))).toEqual([]);
  await page.getByRole("searchbox").fill("");

  await page.getByRole("button", { name: "Edit the name of one/echo" }).click();
  await page.keyboard.type("not valid\n");
  await expect(page.getByText("Use up to 64 letters")).toBeVisible();
  await page.getByLabel("New name").fill("say");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("button", { name: "Edit the name of one/echo: say" })).toBeFocused();
  await page.getByRole("button", { name: "Edit the description of one/echo" }).click();
  await page.keyboard.type("Says it back\n");
  await expect
    .poll(async () => (await peer.client.listTools()).tools[0])
    .toMatchObject({ name: "say", description: "Says it back" });

  await page.getByRole("tab", { name: "Settings" }).click();
  await page.getByRole("checkbox", { name: "two" }).check();
  await button(page, "Save").click();
  await expect
    .poll(async () => (await peer.toolNames()).filter((name) => name.endsWith("crash")))
    .toEqual(["two__crash"]);

  await button(page, "Delete route").click();
  await expect(page.getByRole("dialog")).toContainText("1 key and 1 live session");
  await button(page, "Delete").click();
  await expect(page.getByText("No routes yet")).toBeVisible();
});

test("a route warns of a client's limit, and the install link has the fresh key", async ({ page, fleet, connect }) => {
  const extraTools = Array.from({ length: 90 }, (_, at) => ({ name: `t${at}`, inputSchema: { type: "object" } }));
  await fleet.addRoute([await fleet.addServer(stdioFixture({ extraTools }))], { slug: "big" });
  await page.goto("/routes/big");
  await expect(page.getByText("Windsurf takes 100 tools")).toBeVisible();
  await expect(page.getByText(/about [\d,]+ tokens/)).toBeVisible();

  await page.getByRole("tab", { name: "Connect" }).click();
  await page.getByRole("radio", { name: "VS Code" }).click();
  await page.getByRole("radio", { name: "Use a key" }).click();
  await button(page, "Create a key for VS Code").click();
  const link = await page.getByRole("link", { name: "Add to VS Code" }).getAttribute("href");
  await connect(JSON.parse(decodeURIComponent(link.split("?")[1])), { name: "vscode", era: "modern" });
  await expect(page.getByText("vscode has connected.")).toBeVisible();
});

test("the Connect tab gives each client's own way to sign in, and a URL with the key where that is allowed", async ({
  page,
  fleet,
  connect,
}) => {
  await fleet.addRoute([await fleet.addServer(stdioFixture())], { slug: "team", keyInUrl: true });
  const choose = (name) => page.getByRole("radio", { name, exact: true }).click();
  const block = (name) => page.getByRole("group", { name, exact: true });
  await page.goto("/routes/team?tab=connect");
  await expect(block("sign-in command")).toHaveText("claude mcp login team");
  await choose("opencode");
  await expect(block("sign-in command")).toHaveText("opencode mcp auth team");
  await choose("Python");
  await expect(block("snippet")).toContainText("BrowserAuth");

  await choose("Java");
  await expect(page.getByRole("radio", { name: "Sign in" })).toHaveCount(0);
  await button(page, "Create a key for Java").click();
  const peer = await connect({ url: await copied(page, "Copy URL with the key") });
  expect(await peer.toolNames()).not.toEqual([]);

  await fleet.api("PATCH", "/routes/team", { auth: ["oauth"], keyInUrl: false });
  await expect(page.getByText("The Java SDK cannot sign in by itself")).toBeVisible();
});

test("a route and a tool say which client drops it, and why", async ({ page, fleet }) => {
  const inputSchema = { type: "object", properties: { n: { type: "number", minimum: 0, exclusiveMinimum: true } } };
  const server = await fleet.addServer({
    name: "old",
    ...stdioFixture({ extraTools: [{ name: "pay", inputSchema }] }),
  });
  await fleet.addRoute([server], { slug: "team" });
  await page.goto("/routes/team");
  await expect(page.getByText("Claude Code drops old__pay").first()).toContainText("/properties/n/exclusiveMinimum");
  await page.goto("/tools?search=pay");
  await button(page, "pay").click();
  await expect(page.getByRole("dialog")).toContainText("Claude Code drops this tool");
});

test("a key is refused without a name, then rotated and revoked", async ({ page, fleet, connect }) => {
  await fleet.api("POST", "/routes", { slug: "team" });
  const connectWith = (key) => connect({ url: "/mcp/team", headers: { "x-api-key": key } });
  await page.goto("/keys");
  await button(page, "New key").first().click();
  await page.getByRole("checkbox", { name: "team" }).check();
  await page.getByLabel("Expires").selectOption("In 30 days");
  await button(page, "Create key").click();
  await expect(page.getByLabel("Name")).toHaveAccessibleDescription(/Give the key a name/);
  await page.getByLabel("Name").fill("Laptop");
  await button(page, "Create key").click();
  const first = await copied(page, "Copy key");
  await button(page, "Done").click();
  await connectWith(first);
  await expect(row(page, "Laptop")).toContainText(/just now.*in 30d/);

  await button(page, "Rotate Laptop").click();
  await button(page, "Rotate").click();
  const second = await copied(page, "Copy key");
  await button(page, "Done").click();
  await expect(connectWith(first)).rejects.toThrow(/not valid/);
  await connectWith(second);

  await button(page, "Revoke Laptop").click();
  await expect(page.getByRole("dialog")).toContainText("It opens team, and has 1 live session");
  await button(page, "Revoke").click();
  await expect(page.getByText("No keys yet")).toBeVisible();
  await expect(connectWith(second)).rejects.toThrow(/not valid/);
});

test("a tool shows its markup as text, its routes, its use and advice", async ({ page, fleet, connect }) => {
  const weak = { name: "weak", inputSchema: { type: "object", properties: { rows: { type: "array" } } } };
  await Promise.all(["one", "two"].map((name) => fleet.addServer({ name, ...stdioFixture({ extraTools: [weak] }) })));
  await (await connect(await fleet.addRoute(["one"], { slug: "team" }))).call("one__weak");
  await page.goto("/tools?server=one");
  await expect(row(page, "rich")).toContainText("<script>alert(1)</script>");
  await button(page, "weak").click();
  for (const text of [
    "team as one__weak",
    "1 call, 0 errors",
    "It has no description",
    "have no description: rows",
    "their items are",
    "almost like two/weak",
  ]) {
    await expect(page.getByRole("dialog")).toContainText(text);
  }
  await page.goto("/tools?search=zzzzzz");
  await expect(page.getByText("Nothing matches")).toBeVisible();
});

test("in search mode a route shows what clients really load, and no longer warns of their limits", async ({
  page,
  fleet,
  connect,
}) => {
  const extraTools = Array.from({ length: 90 }, (_, at) => ({ name: `t${at}`, inputSchema: { type: "object" } }));
  const peer = await connect(
    await fleet.addRoute([await fleet.addServer(stdioFixture({ extraTools }))], { slug: "big" }),
  );
  const warning = page.getByText("Windsurf takes 100 tools");
  await page.goto("/routes/big");
  await expect(warning).toContainText("set the route's mode to Search");
  await button(page, "Switch all off").click();
  await expect(warning).toHaveCount(0);
  await button(page, "Switch all on").click();
  await button(page, "Switch on").click();
  await page.getByRole("tab", { name: "Connect" }).click();
  await page.getByRole("radio", { name: "Windsurf" }).click();
  await expect(warning).toBeVisible();

  await page.getByRole("tab", { name: "Settings" }).click();
  await page.getByLabel("Mode").selectOption("search");
  await button(page, "Save").click();
  await expect.poll(peer.toolNames).toEqual(["search_tools", "call_tool"]);

  await page.getByRole("tab", { name: "Tools" }).click();
  const { tools } = await peer.client.listTools();
  const tokens = tools.reduce((sum, tool) => sum + Math.ceil(JSON.stringify(tool).length / 4), 0);
  await expect(page.getByText(`tools on, about ${tokens} tokens`)).toBeVisible();
  await expect(page.getByText(/Listing them all would take about [\d,]+ tokens/)).toBeVisible();
  await expect(warning).toHaveCount(0);
  await page.goto("/routes/big?tab=settings");
  await expect(page.getByLabel("Mode")).toHaveValue("search");
});
