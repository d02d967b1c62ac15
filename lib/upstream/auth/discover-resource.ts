// A server's own metadata (RFC 9728), which names its provider.
import { z } from "zod";
import type { Fetch } from "@/lib/network/guarded-fetch";
import { fetchDocument, lenient } from "@/lib/network/json-documents";

const oneOrMore = z.union([z.string().min(1), z.array(z.string().min(1)).min(1)]).transform((value) => [value].flat());

const resourceMetadata = z.object({
  resource: oneOrMore,
  authorization_servers: lenient(oneOrMore),
  scopes_supported: lenient(oneOrMore),
  dpop_bound_access_tokens_required: lenient(z.boolean()),
});

export interface DescribedResource {
  resource: string;
  /** Whether `resource` is the server's URL or lies above it. A token for any other would open somebody else's API. */
  isOwn: boolean;
  issuer?: string;
  scope?: string;
  needsDpop?: boolean;
}

/** Without the query, which may hold a secret. */
export function resourceOf(serverUrl: string): string {
  const { origin, pathname } = new URL(serverUrl);
  return origin + pathname.replace(/^\/$/, "");
}

function covers(resource: string, own: URL): boolean {
  const asFolder = (path: string): string => path.replace(/\/?$/, "/");
  const named = URL.parse(resource);
  return named?.origin === own.origin && asFolder(own.pathname).startsWith(asFolder(named.pathname));
}

async function readResource(url: string, own: URL, fetch: Fetch): Promise<DescribedResource> {
  const { status, body } = await fetchDocument(url, fetch);
  const metadata = resourceMetadata.safeParse(body).data;
  if (!metadata) throw new Error(`${url} gave no metadata (HTTP ${status}).`);
  const resource = metadata.resource.find((one) => covers(one, own));
  return {
    resource: resource ?? metadata.resource[0]!,
    isOwn: resource !== undefined,
    issuer: metadata.authorization_servers?.[0],
    scope: metadata.scopes_supported?.join(" "),
    needsDpop: metadata.dpop_bound_access_tokens_required,
  };
}

/** `namedUrl` is where the server's 401 says that it is, often wrongly behind a proxy. Servers of 2025-03-26 have none. */
export async function discoverResource(
  serverUrl: string,
  fetch: Fetch,
  namedUrl?: string,
): Promise<DescribedResource | undefined> {
  const own = new URL(serverUrl);
  const root = `${own.origin}/.well-known/oauth-protected-resource`;
  const failures: unknown[] = [];
  for (const url of new Set([namedUrl ?? [], root + own.pathname.replace(/\/$/, ""), root].flat())) {
    const described = await readResource(url, own, fetch).catch((error: unknown) => void failures.push(error));
    if (described) return described;
  }
  if (namedUrl) throw failures[0];
  return undefined;
}
