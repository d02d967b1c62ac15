import type { EventEmitter } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import Provider, { type errors, type JWK } from "oidc-provider";
import { issuerAt } from "@/lib/access/route-urls";
import type { Screen } from "@/lib/contracts/oauth";
import { TOKEN_EXCHANGE } from "@/lib/contracts/grant-kinds";
import { messageOf } from "@/lib/contracts/problem";
import { BASE_SCOPE } from "@/lib/contracts/scopes";
import { objectOf, stringOf, without } from "@/lib/protocol/json";
import type { OAuthParts } from "../parts";
import { OPENID_SCOPES } from "../targets";
import { auditRegistrations } from "./audit-registrations";
import { equateBareOrigins } from "./client-metadata";
import { configure } from "./configuration";
import { serveJwts } from "./jwt-endpoints";
import { keepTokens } from "./keep-tokens";
import { offersDocuments } from "./metadata-documents";
import { withRequestContext } from "./request-context";
import { stateOf, type Context, type Middleware } from "./request-state";
import { mendSelfPostingPages } from "./screens";
import { EXCHANGE_PARAMETERS, exchangeToken } from "./token-exchange";

export interface MountedProvider {
  provider: Provider;
  /** Gives the page to draw, if the request is not answered yet. */
  handle(request: IncomingMessage, response: ServerResponse): Promise<Screen | undefined>;
}

const REFUSING = [
  "authorization",
  "grant",
  "introspection",
  "revocation",
  "userinfo",
  "device_authorization",
  "end_session",
].concat(["create", "read", "update", "delete"].map((verb) => `registration_${verb}`));
/** Steps of a flow that goes as it should. */
const NO_FAULT = new Set(["authorization_pending", "slow_down"]);

function noteRefusals({ refusals }: OAuthParts): Middleware {
  return async (context, next) => {
    await next();
    const { error } = stateOf(context);
    if (!error || NO_FAULT.has(error.error)) return;
    const { client, params } = context.oidc;
    const redirect = error.error === "invalid_redirect_uri" && stringOf(params?.redirect_uri);
    const causes = [
      error.error_description,
      error.error_detail,
      error.cause instanceof Error && messageOf(error.cause),
      redirect,
    ];
    const endpoint = `/oauth/${context.path.split("/")[1]}`;
    refusals.note(
      endpoint,
      error.error,
      [...new Set(causes.filter(Boolean))].join(": "),
      client?.clientName ?? client?.clientId ?? stringOf(params?.client_id),
    );
  };
}

/** A token that has been issued or revoked must be so on whichever node the client goes to next. */
function settleNodes({ peers }: OAuthParts): Middleware {
  return async (context, next) => {
    await next();
    const isPolling = NO_FAULT.has(stateOf(context).error?.error ?? "");
    if (context.method !== "GET" && context.status !== 401 && !isPolling) await peers.settle();
  };
}

/** Advertises only the ways of registering that are open. */
function trimDiscovery({ inventory }: OAuthParts): Middleware {
  return async (context, next) => {
    await next();
    if (context.oidc?.route !== "discovery") return;
    const { policy } = inventory.snapshot;
    const closed = [
      ...(offersDocuments(policy) ? [] : ["client_id_metadata_document_supported"]),
      ...(policy.oauth.registration === "off" ? ["registration_endpoint"] : []),
    ];
    // A client's second try has to see the change.
    context.set("cache-control", "no-store");
    context.body = {
      ...without(objectOf(context.body), ...closed),
      scopes_supported: [BASE_SCOPE, ...OPENID_SCOPES],
    };
  };
}

export function createProvider(parts: OAuthParts, baseUrl: string, keys: JWK[]): MountedProvider {
  const provider = new Provider(issuerAt(baseUrl), configure(parts, baseUrl, keys));
  // The forwarding headers are our own: the mounting code writes them.
  provider.proxy = true;
  equateBareOrigins(provider);
  provider.registerGrantType(TOKEN_EXCHANGE, (context) => exchangeToken(parts, baseUrl, context), EXCHANGE_PARAMETERS);
  const emitter = provider as EventEmitter;
  for (const name of REFUSING)
    emitter.on(
      `${name}.error`,
      (context: Context, error: errors.OIDCProviderError) => void (stateOf(context).error = error),
    );
  auditRegistrations(parts, emitter);
  const logFault = (error: unknown): void => parts.logger.error({ err: error }, "An OAuth request failed unexpectedly");
  provider.on("server_error", (_context, error) => logFault(error));
  emitter.on("error", logFault);

  const screens = new WeakMap<IncomingMessage, Screen>();
  const leaveScreen: Middleware = async (context, next) => {
    await next();
    const { screen } = stateOf(context);
    if (!screen) return;
    screens.set(context.req, screen);
    context.respond = false;
    for (const header of ["content-type", "content-length"]) context.remove(header);
  };
  for (const middleware of [
    settleNodes(parts),
    leaveScreen,
    mendSelfPostingPages(baseUrl),
    noteRefusals(parts),
    trimDiscovery(parts),
    serveJwts(parts),
    keepTokens(parts, baseUrl),
  ])
    provider.use((context, next) => middleware(context as Context, next));

  const callback = provider.callback();
  return {
    provider,
    handle: (request, response) =>
      withRequestContext(() => callback(request, response)).then(() => screens.get(request)),
  };
}
