import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import type { Logger } from "pino";

import type { Accounts } from "@/lib/access/accounts";
import type { Cluster } from "@/lib/cluster/cluster";
import { MISDIRECTED } from "@/lib/contracts/headers";
import type { Endpoint } from "@/lib/endpoint/endpoint";
import { isAppsHost } from "@/lib/network/apps-origin";
import type { Origins } from "@/lib/network/origins";
import type { AuthorizationServer } from "@/lib/oauth/authorization-server";
import type { PluginHost } from "@/lib/plugins/plugin-host";
import { ErrorCode, failure } from "@/lib/protocol/errors";
import { responseTo } from "@/lib/protocol/messages";
import type { Metrics } from "@/lib/telemetry/metrics";
import type { AdminApi } from "./admin-api";
import { serveAppSandbox } from "./app-sandbox";
import type { ConsolePages } from "./console/console-pages";
import { isOAuthPath, serveOAuth } from "./oauth-paths";
import { sendJson, sendProblem } from "./send-json";

export type Phase = "starting" | "ready" | "stopping";

interface Targets {
  endpoint: Endpoint;
  oauth: AuthorizationServer;
  accounts: Accounts;
  metrics: Metrics;
  api: AdminApi;
  scim: AdminApi;
  pages: ConsolePages;
  plugins: PluginHost;
  origins: Origins;
  appsUrl: string | undefined;
  phase: () => Phase;
  cluster: Cluster | undefined;
  logger: Logger;
}

function foreignHost({ host = "" }: IncomingMessage["headers"]): string {
  return `The host name "${host.slice(0, 300)}" is not known here. Add it to FLEET_ALLOWED_HOSTS, or set FLEET_PUBLIC_URL to the address that clients use.`;
}

function serveRoute({ endpoint, origins, oauth }: Targets, request: IncomingMessage, response: ServerResponse): void {
  const refuse = (message: string): void => {
    oauth.parts.refusals.note(request.url!.split("?")[0]!, "forbidden", message);
    sendJson(response, 403, responseTo(null, failure(ErrorCode.forbidden, message)));
  };
  const { headers } = request;
  const reachedAs = origins.of(headers);
  if (!reachedAs) return refuse(foreignHost(headers));
  if (headers.origin !== undefined) {
    if (!origins.mayCallRoutes(headers.origin, reachedAs))
      return refuse(`The origin "${headers.origin.slice(0, 300)}" is not in FLEET_ALLOWED_ORIGINS.`);
    response.setHeader("access-control-allow-origin", headers.origin);
    response.setHeader("access-control-expose-headers", "Mcp-Session-Id, WWW-Authenticate, Retry-After");
    response.setHeader("vary", "Origin");
  }
  if (request.method !== "OPTIONS") return void endpoint.handle(request, response);
  response.writeHead(204, {
    "access-control-allow-methods": "GET, POST, DELETE",
    // Mcp-Param-* and a route's keyHeader have no fixed names.
    "access-control-allow-headers": headers["access-control-request-headers"] ?? "",
    "access-control-max-age": "600",
    // Chrome asks this of a private address, for a public page.
    ...(headers.origin && { "access-control-allow-private-network": "true" }),
  });
  response.end();
}

async function serveMetrics(
  { accounts, metrics }: Targets,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const token = /^bearer +(.+)$/i.exec(request.headers.authorization ?? "")?.[1];
  if (!token || !accounts.actorByToken(token)?.seesAll) {
    response.setHeader("www-authenticate", "Bearer");
    return sendProblem(
      response,
      "unauthorized",
      "Send FLEET_ADMIN_TOKEN, or an admin's or viewer's API token, as a bearer token.",
    );
  }
  if (request.method !== "GET" && request.method !== "HEAD") {
    response.setHeader("allow", "GET, HEAD");
    return sendProblem(response, "method_not_allowed", "Use GET here.");
  }
  const { contentType, text } = await metrics.scrape();
  response.writeHead(200, { "content-type": contentType, "cache-control": "no-store" }).end(text);
}

function serveReadiness({ plugins: { missingGuards } }: Targets, status: string, response: ServerResponse): void {
  if (status !== "ready") sendJson(response, 503, { status });
  else if (missingGuards.length > 0) sendJson(response, 503, { status: "guard-missing", plugins: missingGuards });
  else sendJson(response, 200, { status });
}

async function serveOther(targets: Targets, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const { oauth, api, pages, origins, phase, cluster } = targets;
  const status = cluster?.isBehind ? "behind" : phase();
  const [path = ""] = (request.url ?? "").split("?");
  if (path === "/healthz") return sendJson(response, 200, { status: "ok" });
  if (path === "/readyz") return serveReadiness(targets, status, response);
  // Ahead of the check of Host: a scraper uses an internal name, and no web page has the token.
  if (path === "/metrics") return serveMetrics(targets, request, response);

  const { origin } = request.headers;
  const reachedAs = origins.of(request.headers);
  if (!reachedAs) return sendProblem(response, "forbidden", foreignHost(request.headers));
  if (status === "behind") return sendProblem(response, "unavailable", "This node cannot read the latest changes.");
  if (status === "stopping" && cluster?.hops.hasHopped(request)) return void response.writeHead(MISDIRECTED).end();
  if (status === "stopping") return sendProblem(response, "unavailable", "MCP Fleet is shutting down.");
  if (isOAuthPath(path)) return serveOAuth({ oauth, pages }, request, response, reachedAs);
  // Browsers name the origin on every write, so this is what stops cross-site request forgery.
  if (origin !== undefined && !origins.isOwn(origin, reachedAs)) {
    return sendProblem(response, "forbidden", "The console and its API take no requests from other origins.");
  }
  if (/^\/scim\/v2(\/|$)/.test(path)) return targets.scim(request, response, reachedAs);
  await (path.startsWith("/api/v1/") ? api(request, response, reachedAs) : pages.handle(request, response, reachedAs));
}

/** Splits the traffic. Only pages and sign-ins go to Next; the rest is served on this thread. */
export function createDispatcher(targets: Targets): RequestListener {
  const appsHostName = targets.appsUrl && new URL(targets.appsUrl).hostname;
  const dispatch: RequestListener = (request, response) => {
    // RFC 9112 §3.2.2: a client that takes us for a proxy sends the whole URL.
    if (request.url?.startsWith("http")) request.url = request.url.replace(/^https?:\/\/[^/?]*\/?/, "/");
    if (isAppsHost(request.headers.host, appsHostName)) return serveAppSandbox(targets.origins, request, response);
    if (request.url?.startsWith("/mcp/") || request.url === "/mcp") return serveRoute(targets, request, response);
    serveOther(targets, request, response).catch((error: unknown) => {
      targets.logger.error({ err: error }, "A request failed unexpectedly");
      if (response.headersSent) response.destroy();
      else sendProblem(response, "internal", "Internal error");
    });
  };
  return targets.cluster?.guard(dispatch) ?? dispatch;
}
