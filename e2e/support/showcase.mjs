// A gateway that looks lived in, for screenshots and the accessibility test.
import { join } from "node:path";
import { connect } from "./clients.mjs";
import { stageCompany, TEAM } from "./company.mjs";
import { temporaryDirectory } from "./fleet.mjs";
import { writeHistory } from "./history.mjs";
import { stageModel } from "./showcase-extensions.mjs";
import { stageGuards } from "./showcase-guards.mjs";
import { serveRegistries, stageRegistry } from "./showcase-registry.mjs";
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
  const company = await stageCompany(fleet, { healthy: 8, failing: 1 });
  await fleet.addServer({ name: "budget", description: "An MCP App", ...exampleApp("budget-allocator") });
  await stageServers(fleet, temporaryDirectory(), company.flows);
  // The running log must go on from the ids that were just written.
  await fleet.stop();
  const registries = await serveRegistries();
  fleet.env = { ...fleet.env, ...registries.env };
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
  const team = await stageTeam(fleet);
  const model = await stageModel(fleet);
  peers.push(await stageGuards(fleet));
  await stageRegistry(fleet, registries);
  return {
    team,
    close: () => Promise.all([...peers, team, model, registries].map((one) => one.close())).then(company.close),
  };
}
