// What a server's settings make of its description.
import { isSpecUrl } from "@/lib/contracts/spec-text";
import { baseUrlOf } from "@/lib/openapi/addresses";
import { choose } from "@/lib/openapi/choice";
import type { Description } from "@/lib/openapi/description";
import type { Operation, Parameter } from "@/lib/openapi/operations";
import { proxyOf, type OpenApiTarget } from "@/lib/inventory/records";

export function specUrlOf({ spec }: OpenApiTarget): string | undefined {
  return isSpecUrl(spec) ? spec : undefined;
}

export function fixedBy({ url, headers, auth, forwardHeaders = [] }: OpenApiTarget): (parameter: Parameter) => boolean {
  const inHeaders = [
    ...Object.keys(headers),
    ...forwardHeaders,
    ...(auth?.grant === "signed_header" ? [auth.header ?? "x-fleet-identity"] : []),
  ].map((name) => name.toLowerCase());
  const inQuery = URL.parse(url)?.searchParams;
  const inCookie = (cookieOf(headers) ?? "").split(";").map((pair) => pair.split("=")[0]!.trim());
  return ({ location, name }) =>
    location === "query"
      ? Boolean(inQuery?.has(name))
      : location === "cookie"
        ? inCookie.includes(name)
        : location === "header" && inHeaders.includes(name.toLowerCase());
}

export function cookieOf(headers: Record<string, string>): string | undefined {
  return Object.entries(headers).find(([name]) => /^cookie$/i.test(name))?.[1];
}

/** Where an operation is called, and with which of the server's settings. */
export interface Destination {
  target: OpenApiTarget;
  /** Whether the server has credentials that may not go there. */
  withholds: boolean;
}

/** Credentials go to another origin than the base URL's only if an admin listed it. */
export function destinationOf(target: OpenApiTarget, base: string, url: string): Destination {
  const [{ origin, username, password, search }, own] = [new URL(base), new URL(url)];
  if (own.origin === origin) return { target: { ...target, url }, withholds: false };
  if (target.credentialOrigins?.includes(own.origin))
    return { target: { ...target, url: Object.assign(own, { username, password, search }).href }, withholds: false };
  const withholds =
    Boolean(username || password || search || target.auth || target.forwardHeaders) ||
    Object.keys(target.headers).length > 0;
  return { target: { spec: target.spec, url, headers: {}, proxy: proxyOf(target) ?? null }, withholds };
}

/** A fetched description may drop an operation some day, which should not take the others down with it. */
export function requireChosen(all: Operation[], target: OpenApiTarget): Operation[] {
  const { chosen, unknown } = choose(all, target.operations);
  if (unknown.length > 0 && (chosen.length === 0 || !specUrlOf(target)))
    throw new Error(`The description lacks these chosen operations: ${unknown.slice(0, 10).join(", ")}.`);
  return chosen;
}

/** A fetched description may change, so it alone must not decide where credentials go. */
export function baseOf(description: Description, target: OpenApiTarget): string {
  const specUrl = specUrlOf(target);
  const base = target.url || baseUrlOf(description);
  if (!base) throw new Error("The description does not say where the API is. Give its base URL.");
  const { origin } = new URL(base);
  if (target.url || !specUrl) return base;
  const { origin: specOrigin, username, password } = new URL(specUrl);
  if (origin === specOrigin)
    return username || password ? Object.assign(new URL(base), { username, password }).href : base;
  if (Object.keys(target.headers).length > 0 || target.auth || target.forwardHeaders)
    throw new Error(`The description puts the API at ${origin}. To send credentials there, give it as the base URL.`);
  return base;
}
