import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { destination, pino, stdTimeFunctions, type DestinationStream, type Logger } from "pino";
import { createApi, type Api } from "@/lib/api/router";
import { messageOf } from "@/lib/contracts/problem";
import { setProxyVariables } from "@/lib/network/dispatchers";
import { Origins } from "@/lib/network/origins";
import { serveAdminApi } from "./admin-api";
import { assemble } from "./assemble";
import { ConsolePages } from "./console/console-pages";
import { ConsoleThread } from "./console/console-thread";
import { gatewayCalls } from "./console/gateway-calls";
import { createDispatcher, type Phase } from "./dispatch";
import { sessionCookieOf } from "./session-cookie";
import type { Settings } from "./settings";

// Longer than the 60 s of common proxies and clients, so that it is they who close an idle socket.
const IDLE_SOCKET_MS = 75_000;
const CLOSING_MS = 20_000;

function createLogger(level: string): Logger {
  const options = {
    level,
    base: undefined,
    timestamp: stdTimeFunctions.isoTime,
    formatters: { level: (label: string) => ({ level: label }) },
  };
  // A log on a full disk must not end the process. The failed stream is replaced, as it would hoard every later line.
  const open = (): DestinationStream => destination({ dest: 2, sync: true }).on("error", () => (stream = open()));
  let stream = open();
  return pino(options, { write: (line) => stream.write(line) });
}

async function listen(server: Server, { host, port }: Settings): Promise<number> {
  await once(server.listen(port, host), "listening").catch((error: NodeJS.ErrnoException) => {
    if (error.code === "EADDRINUSE") throw new Error(`Port ${port} is in use. Choose another with --port or PORT.`);
    throw new Error(`Cannot listen on ${host}, port ${port} (FLEET_HOST, PORT): ${messageOf(error)}`);
  });
  return (server.address() as AddressInfo).port;
}

function greet(url: string, setupToken: string | undefined): void {
  const setup = setupToken ? `\n  Create the admin with this one-time link:\n  ${url}/setup?token=${setupToken}\n` : "";
  process.stdout.write(`\n  MCP Fleet is running at ${url}\n${setup}\n`);
}

/** Runs the gateway until a signal stops it. */
export async function serve(settings: Settings, packageRoot: string): Promise<void> {
  const logger = createLogger(settings.logLevel);
  setProxyVariables(settings.proxies);
  for (const variable of settings.proxies.ignored)
    logger.warn({ variable }, "This is not the URL of an HTTP, HTTPS or SOCKS5 proxy, and is ignored");
  const origins = new Origins(settings.publicUrl, settings.port, settings.allowedOrigins, settings.allowedHosts);
  const assembly = await assemble(settings, packageRoot, origins, logger);
  const { fleet, endpoint, vault, metrics } = assembly;
  // Whichever node printed the link, it has to work on all of them.
  const sharedToken = fleet.cluster && vault.derive("set-up link").toString("base64url");
  const setupToken = await fleet.accounts.prepare(settings.firstAdmin, sharedToken);

  const server = createServer({ keepAliveTimeout: IDLE_SOCKET_MS, keepAlive: true, keepAliveInitialDelay: 60_000 });
  const port = await listen(server, settings);
  origins.usePort(port);
  const { accounts, oauth } = fleet;
  const cookie = sessionCookieOf(vault);
  const { isDev } = settings;
  const advertise = (origin: string): string => origins.advertisedTo(origin);
  const api = serveAdminApi(createApi(fleet, advertise), cookie, settings);
  // Loaded on first use, since most gateways never see a request for it.
  const answerScim: Api = async (request) =>
    (await import("@/lib/api/scim/router")).answerScim(fleet, request, advertise);
  const scim = serveAdminApi(answerScim, cookie, settings);
  const thread = new ConsoleThread({ packageRoot, port, isDev, cookie }, gatewayCalls(fleet), logger);
  const pages = new ConsolePages(thread, settings);
  if (isDev) pages.acceptUpgrades(server, origins);
  let phase: Phase = "starting";
  server.on(
    "request",
    createDispatcher({
      endpoint,
      oauth,
      accounts,
      metrics,
      api,
      scim,
      pages,
      origins,
      appsUrl: settings.appsUrl,
      logger,
      cluster: fleet.cluster,
      plugins: fleet.plugins,
      phase: () => phase,
    }),
  );

  const stopped = new Promise<void>((resolve) => {
    let firstAt: number | undefined;
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
      process.on(signal, () => {
        // npm passes Ctrl-C on, so one key press can arrive twice. A later one means "now".
        if (Date.now() - (firstAt ??= Date.now()) > 1000) process.exit(1);
        resolve();
      });
    }
  });
  await assembly.start(port);
  phase = "ready";
  logger.info({ url: origins.publicUrl, host: settings.host, port, dataDir: settings.dataDir }, "Ready");
  greet(origins.publicUrl, setupToken);

  await stopped;
  phase = "stopping";
  logger.info("Shutting down");
  setTimeout(() => {
    logger.error("The shutdown is stuck, probably on the database. What it has not written is lost");
    process.exit(1);
  }, settings.shutdownGraceMs + CLOSING_MS).unref();
  await assembly.close();
  server.close();
  server.closeAllConnections();
}
