// A gateway that looks lived in, and the way to each state of each page. For screenshots and the accessibility test.
import { join } from "node:path";
import { ADMIN } from "./browser.mjs";
import { connect } from "./clients.mjs";
import { stageCompany, TEAM } from "./company.mjs";
import { temporaryDirectory } from "./fleet.mjs";
import { writeHistory } from "./history.mjs";
import { stageModel } from "./showcase-extensions.mjs";
import { stageGuards } from "./showcase-guards.mjs";
import { stageTeam } from "./showcase-team.mjs";
import { everything, exampleApp, filesystem, memory } from "./servers.mjs";

const CLIENTS = [
  { client: "claude-code", caller: "Claude Code on the laptop", route: "coding", era: "modern" },
  { client: "cursor", caller: "Cursor on the laptop", route: "coding", era: "legacy" },
  { client: "vscode", caller: "VS Code at the office", route: "testing", era: "legacy" },
  { client: "support-agent", caller: "Support agent", route: "support", era: "modern" },
];

const TOOLS_BY_ROUTE = {
  coding: [
    {
      server: "files",
      tool: "read_text_file",
      weight: 14,
      ms: 6,
      errorShare: 0.02,
      error: "ENOENT: no such file or directory",
    },
    { server: "files", tool: "search_files", weight: 5, ms: 60 },
    {
      server: "files",
      tool: "edit_file",
      weight: 4,
      ms: 12,
      errorShare: 0.04,
      error: "Could not find exact match for edit",
    },
    { server: "memory", tool: "search_nodes", weight: 4, ms: 9 },
  ],
  testing: [{ server: "everything", tool: "echo", weight: 5, ms: 2 }],
  support: [
    { server: "demo-shop", tool: "list_orders", weight: 12, ms: 4 },
    {
      server: "demo-shop",
      tool: "refund_payment",
      weight: 2,
      ms: 30,
      errorShare: 0.1,
      error: "Order 1003 is unpaid, not paid.",
    },
    { server: "memory", tool: "add_observations", weight: 3, ms: 11 },
  ],
};

let team;

/** The part that outlasts this process: servers, routes and a history of calls. */
export async function stageServers(fleet, folder, otherFlows = []) {
  await Promise.all([
    fleet.addServer({
      name: "demo-shop",
      description: "Demo: a small shop with made-up orders, payments and stock.",
      command: "mcp-fleet",
      args: ["demo"],
    }),
    fleet.addServer({ name: "files", description: "The project's files", forwardRoots: false, ...filesystem(folder) }),
    fleet.addServer({
      name: "memory",
      description: "Shared notes as a knowledge graph",
      isolation: "shared",
      ...memory(join(folder, "memory.json")),
    }),
    fleet.addServer({ name: "everything", description: "The reference server", ...everything() }),
    fleet.addServer({ name: "warehouse", command: "warehouse-mcp" }, "failed"),
  ]);
  const routes = {
    coding: ["files", "memory"],
    support: ["demo-shop", "memory", "warehouse"],
    testing: ["everything"],
  };
  const tools = {
    "files/move_file": { enabled: false },
    "files/read_text_file": { name: "read" },
    "files/write_file": { scopes: ["write"] },
    "files/edit_file": { scopes: ["write"] },
  };
  for (const [slug, servers] of Object.entries(routes))
    await fleet.api("POST", "/routes", {
      slug,
      servers,
      ...(slug === "coding" && { tools, description: "For the IDEs" }),
    });
  await writeHistory(
    fleet.dataDir,
    [
      ...CLIENTS.flatMap((client) => TOOLS_BY_ROUTE[client.route].map((tool) => ({ ...client, ...tool }))),
      ...otherFlows,
    ],
    20_000,
    7 * 24 - 7,
  );
}

export async function stageFleet(fleet) {
  const company = await stageCompany(fleet, { healthy: 7, failing: 1 });
  await fleet.addServer({ name: "budget", description: "An MCP App", ...exampleApp("budget-allocator") });
  await stageServers(fleet, temporaryDirectory(), company.flows);
  // The running log must go on from the ids that were just written.
  await fleet.stop();
  await fleet.start();
  await fleet.waitForStatus("warehouse", "failed");

  const peers = [];
  for (const { client, caller, route, era } of CLIENTS) {
    peers.push(
      await connect(await fleet.addKey({ slug: route, url: `${fleet.url}/mcp/${route}` }, { name: caller }), {
        name: client,
        era,
      }),
    );
  }
  for (const { email, client } of TEAM) peers.push(await connect(company.keys[email], { name: client }));
  await peers[4].call("repos__search_pull_requests", { query: "flaky" });
  await connect({ ...company.keys[TEAM[0].email], url: `${fleet.url}/mcp/office` }).catch(() => {});
  await peers[1].call("files__list_allowed_directories");
  await peers[3].call("demo-shop__charge_payment", { orderId: 1001 });
  await peers[3].call("demo-shop__check_stock", { sku: "MUG" });
  team = await stageTeam(fleet);
  const model = await stageModel(fleet);
  peers.push(await stageGuards(fleet));
  return { close: () => Promise.all([...peers, team, model].map((one) => one.close())).then(company.close) };
}

const button = (name) => (page) => page.getByRole("button", { name, exact: true }).first().click();
const shown = (text) => (page) => page.getByText(text).filter({ visible: true }).first().waitFor();
const type = (label, text) => (page) => page.getByLabel(label).fill(text);

function state(path, ...steps) {
  return async (page) => {
    // Each state begins without the drafts of the last.
    await page.evaluate(() => sessionStorage.clear());
    await page.goto(typeof path === "function" ? await path() : path);
    for (const step of steps) await step(page);
    await page.waitForFunction(() => !document.querySelector('[aria-label="Loading"]'));
  };
}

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
  "oauth-consent": state(() => team.consentPath, shown("Allow Cursor?")),
  "oauth-device": state(() => team.devicePath(), shown("Go on only if")),
  "oauth-error": state("/oauth/authorize?client_id=gone", shown("invalid_client")),
  "connect-account": state("/connect/tracker", shown("Continue to")),
  invitation: state(() => team.invitationPath, shown("Set password")),
  search: state(
    "/keys",
    shown("Support agent"),
    (page) => page.keyboard.press("Control+k"),
    (page) => page.getByRole("combobox").fill("edit file"),
    shown("edit_file"),
  ),
};
