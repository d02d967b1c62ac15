import type { IncomingMessage, ServerResponse } from "node:http";
import { RESOURCE_METADATA } from "@/lib/access/route-urls";
import type { AuthorizationServer } from "@/lib/oauth/authorization-server";
import { resourceMetadata } from "@/lib/oauth/resource-metadata";
import { CALLBACK_PATH, CLIENT_DOCUMENT_PATH, ownMetadata } from "@/lib/upstream/auth/client-identity";
import type { ConsolePages } from "./console-pages";
import { sendJson, sendProblem } from "./send-json";

const OAUTH_PATH = /^\/(oauth\/|\.well-known\/|(oauth|register|authorize|token)$)/;
const ISSUER_METADATA = /^\/\.well-known\/(oauth-authorization-server|openid-configuration)\/oauth\/?$/;
/** Open to every web origin: they take no cookie, and browser-based clients need them. The provider sees to its other endpoints. */
const OPEN_TO_ALL = /^\/(\.well-known\/|oauth\/register(\/|$))/;

export function isOAuthPath(path: string): boolean {
  return OAUTH_PATH.test(path) && path !== CALLBACK_PATH;
}

export async function serveOAuth(
  { oauth, pages }: { oauth: AuthorizationServer; pages: ConsolePages },
  request: IncomingMessage,
  response: ServerResponse,
  reachedAs: string,
): Promise<void> {
  const { url = "", method, headers } = request;
  const [path = ""] = url.split("?");
  if (OPEN_TO_ALL.test(path)) {
    response.setHeader("access-control-allow-origin", "*");
    const allowed = {
      "access-control-allow-methods": "GET, POST, PUT, DELETE",
      "access-control-allow-headers": headers["access-control-request-headers"] ?? "",
    };
    if (method === "OPTIONS") return void response.writeHead(204, allowed).end();
  }

  const baseUrl = oauth.parts.origins.advertisedTo(reachedAs);
  if (path === CLIENT_DOCUMENT_PATH)
    return sendJson(response, 200, { client_id: baseUrl + path, ...ownMetadata(baseUrl + CALLBACK_PATH) });
  const metadata =
    path.startsWith(`${RESOURCE_METADATA}/`) &&
    resourceMetadata(oauth.parts, reachedAs, path.slice(RESOURCE_METADATA.length));
  if (metadata) return sendJson(response, 200, metadata);

  const inner = ISSUER_METADATA.test(path)
    ? "/.well-known/openid-configuration"
    : path.startsWith("/oauth/")
      ? url.slice("/oauth".length)
      : undefined;
  // Clients look in many places after a 401. They need a plain "no", not a page.
  if (!inner)
    return sendProblem(
      response,
      "not_found",
      "There is no OAuth metadata here. A route's 401 says whether it takes OAuth, and where.",
    );
  const screen = await oauth.handle(request, response, baseUrl, inner);
  if (screen) await pages.show(screen, request, response, reachedAs);
}
