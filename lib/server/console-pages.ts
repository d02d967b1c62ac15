import { randomBytes } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { RequestHandler } from "next/dist/server/next";
import { ADDRESS_HEADER, PATH_HEADER } from "@/lib/contracts/headers";
import { prepareEnvironmentForNext, type Settings } from "./settings";

function contentSecurityPolicy(nonce: string): string {
  return [
    "default-src 'self'",
    `script-src 'self' 'nonce-${nonce}'`,
    // Radix and CodeMirror position things with inline styles.
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data:",
    "media-src data:",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join("; ");
}

function clientAddress({ headers, socket }: IncomingMessage, trustProxy: boolean): string {
  // Only the last entry is the proxy's own word; the client may have written the others.
  const forwarded = trustProxy
    ? String(headers["x-forwarded-for"] ?? "")
        .split(",")
        .at(-1)
        ?.trim()
    : undefined;
  return forwarded || (socket.remoteAddress ?? "");
}

/** The Next.js app. It loads after the port opens, so that MCP clients need not wait for it. */
export class ConsolePages {
  readonly loaded: Promise<RequestHandler>;

  constructor(
    packageRoot: string,
    port: number,
    private readonly settings: Settings,
  ) {
    prepareEnvironmentForNext();
    this.loaded = import("next").then(async ({ default: next }) => {
      const app = next({ dir: packageRoot, dev: false, hostname: "localhost", port, quiet: true });
      await app.prepare();
      return app.getRequestHandler();
    });
  }

  async handle(request: IncomingMessage, response: ServerResponse, origin: string): Promise<void> {
    const { host, protocol } = new URL(origin);
    const policy = contentSecurityPolicy(randomBytes(16).toString("base64"));
    Object.assign(request.headers, {
      [ADDRESS_HEADER]: clientAddress(request, this.settings.trustProxy),
      [PATH_HEADER]: request.url,
      "x-forwarded-host": host,
      "x-forwarded-proto": protocol.slice(0, -1),
      // Next takes the nonce for its scripts from here.
      "content-security-policy": policy,
    });
    response.setHeader("content-security-policy", policy);
    response.setHeader("x-content-type-options", "nosniff");
    response.setHeader("referrer-policy", "same-origin");
    await (
      await this.loaded
    )(request, response);
  }
}
