// A route's names as an OAuth resource (RFC 8707, RFC 9728).

export const RESOURCE_METADATA = "/.well-known/oauth-protected-resource";
const ROUTE_PATH = /^\/mcp\/([^/]+)(\/sse)?\/?$/;

export function issuerAt(baseUrl: string): string {
  return `${baseUrl}/oauth`;
}

/** The route that a URL names, and that URL without its closing slash. */
export function readResource(text: string): { origin: string; slug: string; canonical: string } | undefined {
  const url = URL.parse(text);
  const [, slug, transport = ""] = ROUTE_PATH.exec(url?.pathname ?? "") ?? [];
  return url && slug ? { origin: url.origin, slug, canonical: `${url.origin}/mcp/${slug}${transport}` } : undefined;
}
