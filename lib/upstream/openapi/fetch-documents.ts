import { LIMITS } from "@/lib/contracts/limits";
import { isSpecUrl } from "@/lib/contracts/spec-text";
import type { Outbound } from "@/lib/network/guarded-fetch";
import { proxyOf, type OpenApiTarget } from "@/lib/inventory/records";
import { fixedHeadersOf } from "../channels/http-client";

const MAX_REDIRECTS = 3;

interface Fetched {
  bytes: ArrayBuffer;
  /** After any redirects. */
  url: string;
}

/** The server's headers go only to the origin that they are meant for: that of `url`, or else of the description. */
export function documentFetcher(target: OpenApiTarget, outbound: Outbound): (url: string) => Promise<Fetched> {
  const specUrl = isSpecUrl(target.spec) ? target.spec : undefined;
  const fetch = outbound.fetchFor({
    trusted: [specUrl, target.url],
    proxy: proxyOf(target),
    maxBytes: LIMITS.descriptionBytes,
    timeoutMs: 60_000,
  });
  const [ownOrigin, specOrigin] = [URL.parse(target.url || (specUrl ?? ""))?.origin, URL.parse(specUrl ?? "")?.origin];
  let [documents, bytes] = [0, 0];

  const read = async (address: string, redirects = 0): Promise<Fetched> => {
    if (++documents > LIMITS.descriptionDocuments || bytes > LIMITS.descriptionBytes)
      throw new Error("It refers to too many documents.");
    const url = Object.assign(new URL(address), { username: "", password: "" });
    const given = url.origin === ownOrigin ? target.headers : {};
    const headers = fixedHeadersOf({ url: url.origin === specOrigin ? specUrl! : url.href, headers: given });
    const response = await fetch(url, {
      headers: { accept: "application/json, application/yaml, */*;q=0.5", ...headers },
    });
    const location = response.headers.get("location");
    if (location && response.status >= 300 && redirects < MAX_REDIRECTS)
      return read(new URL(location, url).href, redirects + 1);
    if (!response.ok) throw new Error(`${url.origin}${url.pathname} answered with HTTP ${response.status}.`);
    const body = await response.arrayBuffer();
    bytes += body.byteLength;
    return { bytes: body, url: url.origin + url.pathname };
  };
  return read;
}
