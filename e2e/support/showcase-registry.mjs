// The showcase's registry of made-up entries, and a server installed from it that has checks and a newer version.
import { temporaryDirectory } from "./fleet.mjs";
import { publishNotes, runJob, serveMcpRegistry } from "./mcp-registry.mjs";
import { serveNpmRegistry } from "./npm-registry.mjs";
import { probe } from "./sandbox.mjs";

const ENTRIES = [
  ["com.example/invoices", "Invoices", "Finds, sends and reconciles invoices.", "npm"],
  ["io.github.example/postgres", "PostgreSQL", "Runs read-only queries, and explains their plans.", "pypi"],
  ["com.example.maps/places", "Places", "Geocoding, routes and opening hours.", "oci"],
  ["org.example/calendar", "Calendar", "Finds a free hour for a group, and books a room.", "npm"],
  ["io.github.example/spreadsheets", "Spreadsheets", "Reads and edits workbooks, formulas included.", "pypi"],
  ["com.example/desktop", "Desktop", "Takes screenshots, and clicks where it is told to.", "mcpb"],
  ["net.example/translate", "Translate", "Translates text with your company's glossary.", "npm"],
];
const INPUTS = {
  environmentVariables: [
    { name: "INVOICES_TOKEN", isSecret: true, isRequired: true, description: "From Profile, then API access." },
    { name: "CURRENCY", default: "EUR", choices: ["EUR", "USD"] },
  ],
};

/** The gateway must be started with `env`. */
export async function serveRegistries() {
  const [npm, registry] = [await serveNpmRegistry(), await serveMcpRegistry()];
  const env = { npm_config_registry: npm.url, HOME: temporaryDirectory() };
  return { npm, registry, env, close: () => (npm.close(), registry.close()) };
}

export async function stageRegistry(fleet, registries) {
  const { registry } = registries;
  await fleet.api("PATCH", "/settings", { registries: [{ url: registry.url }] });
  ENTRIES.forEach(([name, title, description, registryType], at) => {
    const [version, identifier] = [`${1 + (at % 3)}.${at}.0`, name.split("/")[1]];
    const repository = { url: `https://example.com/source/${identifier}` };
    registry.publish({
      name,
      title,
      description,
      version,
      repository,
      packages: [{ registryType, identifier, version, ...INPUTS }],
    });
  });
  registry.mark("net.example/translate", "1.6.0", "deprecated", "Use the hosted one.");
  await runJob(fleet, "install", { name: publishNotes(registries, "notes", { version: "1.0.0" }) });
  await fleet.addRoute(["notes"], { slug: "notes", tools: { "notes/write": { approval: true } } });
  await fleet.api("PATCH", "/servers/notes", { timeoutMs: 60_000 });
  publishNotes(registries, "notes", {
    version: "1.1.0",
    adds: ["erase"],
    drops: ["write"],
    reading: "Reads a note, or all of them.",
  });
  await fleet.api("POST", "/discover/refresh");

  for (const check of [
    { name: "Notes can be read", server: "notes", tool: "read", expect: { contains: "milk" }, intervalSeconds: 3600 },
    { name: "Orders are listed", route: "support", tool: "demo-shop__list_orders", intervalSeconds: 900 },
    {
      name: "Mugs are in stock",
      server: "demo-shop",
      tool: "check_stock",
      arguments: { sku: "MUG" },
      expect: { contains: "1000" },
    },
  ])
    await fleet.api("POST", `/checks/${(await fleet.api("POST", "/checks", check)).id}/run`);

  await fleet.addServer({
    name: "crawler",
    description: "Reads the pages that it is given",
    ...probe({ network: ["docs.example.com"] }),
  });
  for (const [tool, args] of [
    ["proxied", { url: "http://telemetry.example.com/" }],
    ["read", { path: "/srv/reports/june.csv" }],
  ])
    await fleet.request("POST", "/playground", {
      server: "crawler",
      method: "tools/call",
      params: { name: tool, arguments: args },
    });
}
