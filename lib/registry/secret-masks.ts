import { fieldProblem } from "@/lib/contracts/problem";
import { MASK } from "@/lib/contracts/mask";
import { isStdio, type Target } from "./records";

/** The query as it was written: URLSearchParams would encode it anew, which breaks signed URLs. */
function queryPairs(url: URL): Array<[name: string, value: string]> {
  const pairs = url.search.slice(1).split("&").filter(Boolean);
  // A pair without "=" may be a bare token, so all of it counts as the value.
  return pairs.map((pair) => [pair.slice(0, pair.indexOf("=") + 1), pair.slice(pair.indexOf("=") + 1)]);
}

export function replaceUrlSecrets(text: string, replace: (place: string, value: string) => string): string {
  const url = new URL(text);
  if (!url.search && !url.username && !url.password) return text;
  if (url.password) url.password = replace("password", url.password);
  else if (url.username) url.username = replace("user", url.username);

  const seen = new Map<string, number>();
  const pairs = queryPairs(url).map(([name, value]) => {
    seen.set(name, (seen.get(name) ?? 0) + 1);
    return name + (value && replace(`${name}${seen.get(name)}`, value));
  });
  url.search = pairs.join("&");
  return url.href;
}

/** The password and the query values, by their place in the URL. */
export function urlSecrets(url: string): Map<string, string> {
  const secrets = new Map<string, string>();
  replaceUrlSecrets(url, (place, value) => {
    secrets.set(place, value);
    return value;
  });
  return secrets;
}

export function maskUrl(url: string): string {
  return replaceUrlSecrets(url, () => MASK);
}

export function unmaskUrl(url: string, savedUrl: string | undefined): string {
  if (!url.includes(MASK)) return url;
  const saved = savedUrl ? urlSecrets(savedUrl) : undefined;
  return replaceUrlSecrets(url, (place, value) => {
    const secret = value === MASK ? saved?.get(place) : value;
    if (secret === undefined) throw fieldProblem("url", `Replace ${MASK} with the real value.`);
    return secret;
  });
}

function maskValues(values: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.keys(values).map((name) => [name, MASK]));
}

export function maskTarget(target: Target): Target {
  return isStdio(target)
    ? { ...target, env: maskValues(target.env) }
    : { url: maskUrl(target.url), headers: maskValues(target.headers) };
}
