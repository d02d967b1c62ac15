// What a client can be given access to.
import { readResource } from "@/lib/access/route-urls";
import { BASE_SCOPE, splitScopes } from "@/lib/contracts/scopes";
import type { Route } from "@/lib/registry/records";
import { scopesOf } from "@/lib/registry/route-settings";
import type { OAuthClient } from "./clients";
import type { OAuthParts } from "./parts";

export const OPENID_SCOPES = ["openid", "email", "profile", "offline_access"];

/** Stands for the route until the user has picked one, where the client named none. */
export function anyRouteAt(baseUrl: string): string {
  return `${baseUrl}/mcp`;
}

export function routeAt({ registry, origins }: OAuthParts, baseUrl: string, resource: string): Route | undefined {
  const named = readResource(resource);
  const route =
    named && origins.isOwn(named.origin, baseUrl) ? registry.snapshot.routesBySlug.get(named.slug) : undefined;
  return route?.auth.includes("oauth") ? route : undefined;
}

/** The scopes that a user can give this client. */
export function grantableScopes(route: Route, client: OAuthClient | undefined): string[] {
  const limit = client?.rules.scope;
  return [BASE_SCOPE, ...(limit ? splitScopes(limit) : scopesOf(route))].filter(
    (scope) => !OPENID_SCOPES.includes(scope),
  );
}
