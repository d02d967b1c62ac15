// Runs the built product as a user would, and talks to its admin API.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { databaseOn } from "./services.mjs";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = join(ROOT, "dist/cli.js");
export const ADMIN_TOKEN = "an-admin-token-of-more-than-32-characters";

export function temporaryDirectory() {
  const directory = mkdtempSync(join(tmpdir(), "mcp-fleet-"));
  process.setMaxListeners(0).once("exit", () => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

/** Polls until `check` gives something truthy. The limit only ends a test that has already failed. */
export async function until(check, limitMs = 30_000) {
  for (const deadline = Date.now() + limitMs; ; await sleep(25)) {
    const value = await check();
    if (value) return value;
    if (Date.now() > deadline) throw new Error(`Still not true: ${check}`);
  }
}

const launchBuilt = (args, options) => spawn(process.execPath, [CLI, ...args], options);

export class Fleet {
  output = "";
  port = 0;
  /** A single gateway is its own only node. */
  nodes = [this];
  #serial = 0;

  /** What a command needs to find this gateway's database, beside its directory. */
  storeEnv = {};

  constructor({
    env = {},
    args = [],
    dataDir = temporaryDirectory(),
    host = "127.0.0.1",
    launch = launchBuilt,
    startMs,
  } = {}) {
    Object.assign(this, { env, args, dataDir, host, launch, startMs });
  }

  /** Under `npm run test:cluster`, each data directory stands for a PostgreSQL database. */
  async prepareStore() {
    const server = process.env.TEST_POSTGRES_URL;
    if (!server || this.env.DATABASE_URL === "") return;
    const DATABASE_URL = this.env.DATABASE_URL ?? (await databaseOn(server, basename(this.dataDir)));
    this.storeEnv = { DATABASE_URL, FLEET_SECRET: "a-test-secret-of-more-than-32-characters" };
  }

  useAddress(port) {
    this.port = port;
    this.url = `http://${this.host}:${port}`;
    this.publicUrl = this.env.FLEET_PUBLIC_URL?.replace(/\/$/, "") ?? `http://localhost:${port}`;
  }

  /** The same route, reached at one node and not through the balancer. */
  at(node, route) {
    return { ...route, url: route.url.replace(this.url, node.url) };
  }

  static start(options) {
    return new Fleet(options).start();
  }

  /** A later start uses the port of the first. */
  async start() {
    await this.prepareStore();
    const { PATH, HOME } = process.env;
    const env = { PATH, HOME, FLEET_HOST: this.host, FLEET_ADMIN_TOKEN: ADMIN_TOKEN, ...this.storeEnv, ...this.env };
    const child = this.launch(["--port", `${this.port}`, "--data-dir", this.dataDir, ...this.args], {
      env,
    });
    const from = this.output.length;
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (this.output += chunk));
    Object.assign(this, { child, exited: once(child, "close") });
    process.once("exit", () => child.kill());

    let hasExited = false;
    this.exited.then(() => (hasExited = true));
    await until(
      () => hasExited || (this.output.includes("is running", from) && this.output.includes('"Ready"', from)),
      this.startMs,
    );
    if (hasExited) throw new Error(this.output.slice(from));
    this.useAddress(Number(/"port":(\d+)/.exec(this.output.slice(from))[1]));
    return this;
  }

  async stop(signal = "SIGTERM") {
    this.child.kill(signal);
    return (await this.exited)[0];
  }

  /** Gives `{status, body}`, whatever the status. */
  async request(method, path, body, headers = {}) {
    const isRaw = typeof body === "string" || body instanceof Uint8Array;
    const response = await fetch(`${this.url}/api/v1${path}`, {
      method,
      headers: { authorization: `Bearer ${ADMIN_TOKEN}`, ...headers },
      body: isRaw || body === undefined ? body : JSON.stringify(body),
    });
    const text = await response.text();
    return {
      status: response.status,
      text,
      body: response.headers.get("content-type")?.includes("json") ? JSON.parse(text) : undefined,
    };
  }

  async api(method, path, body) {
    const answer = await this.request(method, path, body);
    if (answer.status >= 300) throw new Error(`${method} ${path}: ${answer.status} ${answer.text}`);
    return answer.body;
  }

  get(path) {
    return this.api("GET", path);
  }

  async waitForStatus(name, status) {
    let server;
    await until(async () => (server = await this.get(`/servers/${name}`)).status === status).catch(() => {
      throw new Error(`${name} is ${server.status}, not ${status}: ${server.error}`);
    });
    return server;
  }

  async addServer(settings, status = "ready") {
    const { name } = await this.api("POST", "/servers", { name: `s${++this.#serial}`, ...settings });
    return this.waitForStatus(name, status);
  }

  /** Makes a route and a key for it. Gives what a client needs: `{url, headers}`. */
  async addRoute(servers, settings = {}) {
    const names = servers.map((server) => server.name ?? server);
    const { slug } = await this.api("POST", "/routes", { slug: `r${++this.#serial}`, servers: names, ...settings });
    return this.addKey({ slug, url: `${this.url}/mcp/${slug}`, servers: names });
  }

  async addKey(route, settings = {}) {
    const { id, key } = await this.api("POST", "/keys", {
      name: `key ${++this.#serial}`,
      routes: [route.slug],
      ...settings,
    });
    return { ...route, keyId: id, key, headers: { authorization: `Bearer ${key}` } };
  }

  async addPassThrough(serverSettings, routeSettings) {
    return this.addRoute([await this.addServer(serverSettings)], { prefix: false, ...routeSettings });
  }
}
