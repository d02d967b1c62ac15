import { issuerAt, readResource } from "@/lib/access/route-urls";
import { BASE_SCOPE } from "@/lib/contracts/scopes";
import type { JsonObject } from "@/lib/protocol/json";
import type { OAuthParts } from "./parts";
import { routeAt } from "./targets";

/** RFC 9728, for the route at `path` under the origin that the client used. */
export function resourceMetadata(parts: OAuthParts, origin: string, path: string): JsonObject | undefined {
  const route = routeAt(parts, origin, origin + path);
  if (!route) return undefined;
  const outside = parts.registry.snapshot
    .issuersOf(route)
    .map(({ settings }) => settings)
    .filter(({ issuer }) => /^https?:\/\//.test(issuer));
  const named = (preferred: boolean): string[] =>
    outside.filter((one) => one.preferred === preferred).map(({ issuer }) => issuer);
  return {
    resource: readResource(origin + path)!.canonical,
    resource_name: route.slug,
    // Clients take the first.
    authorization_servers: [...named(true), issuerAt(parts.origins.advertisedTo(origin)), ...named(false)],
    // The least that is of use. A tool's own scopes are asked for when it is called.
    ...(named(true).length === 0 && { scopes_supported: [BASE_SCOPE] }),
    bearer_methods_supported: ["header"],
  };
}
