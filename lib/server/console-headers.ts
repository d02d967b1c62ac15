import { randomBytes } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { ADDRESS_HEADER } from "@/lib/contracts/headers";
import type { Screen } from "@/lib/contracts/oauth";
import { appsOriginFor } from "@/lib/network/apps-origin";
import { clientAddress } from "@/lib/network/client-address";
import type { Settings } from "./settings";

function contentSecurityPolicy(isDev: boolean, appsOrigin: string | undefined, screen: Screen | undefined): string {
  return [
    "default-src 'self'",
    // React's development build rebuilds stack traces with `eval`.
    `script-src 'self' 'nonce-${randomBytes(16).toString("base64")}'${isDev ? " 'unsafe-eval'" : ""}`,
    // Radix and CodeMirror position things with inline styles.
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data:",
    "media-src data:",
    `frame-src ${appsOrigin ?? "'none'"}`,
    "object-src 'none'",
    "base-uri 'none'",
    // This also binds where a form's answer may redirect to, and a logout ends at the client.
    ...(screen?.kind === "logout" ? [] : ["form-action 'self'"]),
    "frame-ancestors 'none'",
  ].join("; ");
}

/** For pages and the admin API: replaces what a client says of its address and origin, and sets the security headers. */
export function prepareConsoleRequest(
  request: IncomingMessage,
  response: ServerResponse,
  origin: string,
  { trustProxy, isDev, appsUrl }: Settings,
  screen?: Screen,
): void {
  const { host, protocol } = new URL(origin);
  const policy = contentSecurityPolicy(isDev, appsOriginFor(origin, appsUrl), screen);
  Object.assign(request.headers, {
    [ADDRESS_HEADER]: clientAddress(request, trustProxy),
    "x-forwarded-host": host,
    "x-forwarded-proto": protocol.slice(0, -1),
    // Next takes the nonce for its scripts from here.
    "content-security-policy": policy,
  });
  response.setHeader("content-security-policy", policy);
  response.setHeader("x-content-type-options", "nosniff");
  response.setHeader("referrer-policy", "same-origin");
}
