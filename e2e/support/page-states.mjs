// The way to each state of each page of the showcase.
import { ADMIN, signIn } from "./browser.mjs";
import { MEMBER, VIEWER } from "./showcase-team.mjs";

const button = (name) => (page) => page.getByRole("button", { name, exact: true }).first().click();
const shown = (text) => (page) => page.getByText(text).filter({ visible: true }).first().waitFor();
const type = (label, text) => (page) => page.getByLabel(label).fill(text);

const signedIn = new WeakMap();

function stateOf(person, path, ...steps) {
  return async (page, stage) => {
    // Each state begins without the drafts of the last.
    await page.evaluate(() => sessionStorage.clear());
    if ((signedIn.get(page) ?? ADMIN) !== person) {
      await page.goto("about:blank");
      await page.context().clearCookies();
      await signIn(page, signedIn.set(page, person).get(page));
    }
    await page.goto(typeof path === "function" ? await path(stage.team) : path);
    for (const step of steps) await step(page);
    await page.waitForFunction(() => !document.querySelector('[aria-label="Loading"]'));
  };
}
const state = (...way) => stateOf(ADMIN, ...way);

const CONFIG = `{ "inputs": [{ "id": "token", "description": "A token for the docs", "password": true }], "servers": {
  "Team Docs": { "url": "http://127.0.0.1:9/mcp", "headers": { "Authorization": "Bearer \${input:token}" } },
  "files": { "command": "npx", "args": ["-y", "@modelcontextprotocol/server-filesystem", "/srv/my projects"] } } }`;

export const PAGE_STATES = {
  overview: state("/", (page) => page.locator(".recharts-line").first().waitFor({ state: "attached" })),
  welcome: state("/welcome?server=demo-shop", button("Run"), shown("Done")),
  "overview-end": state("/", shown("backend@example.com"), (page) =>
    page.getByText("Top callers").scrollIntoViewIfNeeded(),
  ),
  servers: state("/servers?sort=-calls-24-h", shown("warehouse")),
  "servers-failing": state(
    "/servers?status=failing",
    (page) => page.getByLabel("Select all").check(),
    button("Actions for payroll"),
    shown("Log"),
  ),
  "server-activity": state("/servers/tickets?tab=activity&range=7d", shown("of the time")),
  "server-locked": state("/servers/payroll", shown("Enter a token")),
  usage: state("/usage", shown("data@example.com"), (page) =>
    page.locator(".recharts-line").waitFor({ state: "attached" }),
  ),
  "usage-unused": state("/usage?by=unused-tools&range=custom&user=data@example.com", shown("had no call")),
  "route-failing": state("/routes/office?tab=connect", shown("could not connect")),
  app: state("/playground?server=budget", button("Run"), (page) =>
    page.frameLocator("iframe").frameLocator("iframe").getByText("Marketing").first().waitFor(),
  ),
  compare: state(
    "/playground?route=engineering&name=wiki__search_pages",
    ...["onboarding", "release"].flatMap((query) => [
      (page) => page.getByLabel("query", { exact: true }).fill(query),
      button("Run"),
      (page) => page.getByRole("cell", { name: query }).waitFor(),
    ]),
    (page) => page.getByRole("radio", { name: "Compare" }).click(),
    shown("Results"),
  ),
  "add-server": state("/servers?add=1", shown("well-known")),
  "server-form": state(
    "/servers?add=1",
    type("Paste a URL", "KEY=1 no-such-program --flag"),
    button("Continue"),
    button("Test"),
    shown("was not found (ENOENT)."),
    shown("Advanced"),
  ),
  import: state("/servers?add=1", type("Paste a URL", CONFIG), button("Continue"), shown("Name is taken")),
  server: state("/servers/demo-shop", shown("check_stock")),
  "server-log": state("/servers/warehouse?tab=log", shown("keeps trying")),
  discover: state("/discover", shown("Spreadsheets")),
  "discover-entry": state(
    "/discover?search=invoice",
    (page) => page.getByRole("link", { name: "Invoices" }).click(),
    shown("npx -y"),
  ),
  "discover-failure": state(
    "/discover/entry?name=org.example/calendar",
    (page) => page.getByLabel("INVOICES_TOKEN", { exact: true }).fill("made-up"),
    button("Install"),
    shown("The fleet is as it was"),
  ),
  "server-sandbox": state("/servers/crawler?tab=settings", shown("telemetry.example.com")),
  "server-versions": state("/servers/notes?tab=versions", shown("What will run"), shown("Differs in")),
  "server-upgrade": state("/servers/notes?tab=versions", button("Try 1.1.0"), shown("Switch to")),
  checks: state("/checks", shown("Orders are listed")),
  check: state("/checks", button("Mugs are in stock"), shown("The result must contain")),
  routes: state("/routes", shown("For the IDEs")),
  "route-form": state("/routes?add=1", shown("demo-shop")),
  route: state("/routes/coding", shown("files__edit_file")),
  connect: state("/routes/coding?tab=connect", shown("claude mcp add")),
  tools: state("/tools", shown("check_stock")),
  tool: state("/tools?open=files/tools/edit_file", shown("calls,")),
  playground: state(
    "/playground?server=demo-shop&name=create_order",
    button("Add to items"),
    (page) => page.getByLabel("sku").first().selectOption("BEANS-250"),
    (page) => page.getByLabel("sku").last().selectOption("FILTER-100"),
    button("Run"),
    shown("totalCents"),
  ),
  question: state(
    "/playground?route=support&name=demo-shop__refund_payment",
    type("orderId", "1002"),
    button("Run"),
    shown("Refund 59.00"),
  ),
  "playground-json": state(
    "/playground?server=demo-shop&name=list_orders",
    (page) => page.getByRole("radio", { name: "JSON" }).click(),
    button("Run"),
    shown("totalCents"),
  ),
  "assistant-empty": state("/assistant", shown("Ask for something")),
  assistant: state(
    "/assistant?route=support",
    type("Message", "Which orders are paid? Refund the largest."),
    button("Send"),
    shown("Decline"),
  ),
  "assistant-result": state(
    "/assistant?route=support",
    type("Message", "Which orders are paid?"),
    button("Send"),
    shown("Decline"),
    button("Stop"),
    (page) => page.getByText("demo-shop__list_orders").click(),
    shown("Open in playground"),
  ),
  models: state("/settings?tab=models", shown("scripted")),
  "model-form": state("/settings?tab=models", button("local"), shown("Model id")),
  sessions: state("/sessions", shown("cursor")),
  session: state("/sessions", button("support-agent"), shown("demo-shop__check_stock")),
  calls: state("/calls", shown("check_stock")),
  call: state("/calls?status=error", button("charge_payment"), shown("Replay")),
  approvals: state("/approvals", shown("Billing agent"), (page) =>
    page.locator("main button:disabled").waitFor({ state: "detached" }),
  ),
  "approvals-changes": state("/approvals?tab=changes", shown("Tell nobody")),
  rules: state("/routes/billing?edit=demo-shop/restock", shown("This would have refused")),
  "search-model": state("/settings?tab=models", (page) => page.getByLabel("Find tools").selectOption("local")),
  notifications: state("/settings?tab=notifications", shown("Signing secret")),
  "server-changes": state("/servers/weather?tab=changes", shown("Tell nobody")),
  keys: state("/keys", shown("Support agent")),
  settings: state("/settings", shown("Days to keep")),
  users: state("/users", shown("member@example.com")),
  "user-form": state("/users", button("Invite"), shown("support")),
  sso: state("/settings?tab=sso", shown("Client secret")),
  "issuer-form": state("/settings?tab=issuers", button("company"), shown("Other audiences")),
  audit: state("/audit", shown("account.sign-in")),
  "audit-entry": state("/audit?action=server.create&target=files", button("server.create"), shown("Changes")),
  account: state("/settings?tab=account", shown("tracker"), shown("Cursor")),
  "second-factor": state(
    "/settings?tab=account",
    button("Set up"),
    (page) => page.getByRole("dialog").getByLabel("Your password").fill(ADMIN.password),
    button("Continue"),
    shown("Turn on"),
  ),
  "server-auth": state(
    "/servers/tracker?tab=settings",
    (page) => page.getByText("More about the provider").click(),
    shown("Not connected"),
  ),
  "oauth-clients": state("/oauth-clients", shown("Nightly report")),
  "oauth-client-form": state("/oauth-clients", button("Nightly report"), shown("Extra claims")),
  "oauth-refusals": state("/oauth-clients?tab=refusals", shown("Its audience")),
  "oauth-registration": state("/oauth-clients?tab=settings", shown("In use")),
  "oauth-consent": state((team) => team.consentPath, shown("Allow Cursor?")),
  "oauth-device": state((team) => team.devicePath(), shown("Go on only if")),
  "oauth-error": state("/oauth/authorize?client_id=gone", shown("invalid_client")),
  terminal: state("/terminal?challenge=0", shown("Go on only if")),
  "connect-account": state("/connect/tracker", shown("Continue to")),
  invitation: state((team) => team.invitationPath, shown("Set password")),
  search: state(
    "/keys",
    shown("Support agent"),
    (page) => page.keyboard.press("Control+k"),
    (page) => page.getByRole("combobox").fill("edit file"),
    shown("edit_file"),
  ),
  groups: state("/users?tab=groups", shown("Platform")),
  "group-form": state("/users?tab=groups", button("Contractors"), shown("Scopes that they may hold")),
  access: state("/users", button(`Access of ${MEMBER.email}`), shown("Through")),
  "server-holders": state("/servers/code-host?tab=personal", shown("Release bots")),
  "server-personal": state("/servers/code-host?tab=settings", shown("What each person is asked for")),
  "token-form": state("/settings?add=viewer", shown("Shown in the audit trail")),
  home: stateOf(MEMBER, "/", shown("to connect"), shown("claude mcp add"), shown("echo")),
  "own-values": stateOf(MEMBER, "/connect/code-host", shown("Access token")),
  "playground-connect": stateOf(
    MEMBER,
    "/playground?route=platform&name=code-host__inspect",
    button("Run"),
    shown("then run this again"),
  ),
  "viewer-servers": stateOf(VIEWER, "/servers", shown("warehouse")),
};
