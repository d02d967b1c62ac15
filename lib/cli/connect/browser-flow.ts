// The authorization code grant for a program on a person's machine (RFC 8252).
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { ProviderClient, Tokens } from "@/lib/upstream/auth/provider-client";
import { Fault } from "@/lib/upstream/fault";
import { within } from "@/lib/upstream/waiting";

export const LOOPBACK_REDIRECT = "http://127.0.0.1/callback";
const PATIENCE_MS = 10 * 60_000;
const OPENERS: Partial<Record<NodeJS.Platform, string[]>> = {
  darwin: ["open"],
  win32: ["rundll32", "url.dll,FileProtocolHandler"],
};

export function openInBrowser(url: string, browser: string | undefined): void {
  const [command = "", ...args] = browser ? [browser] : (OPENERS[process.platform] ?? ["xdg-open"]);
  // The link has been printed, so a machine without a browser can go on.
  spawn(command, [...args, url], { stdio: "ignore", detached: true })
    .on("error", () => undefined)
    .unref();
}

export async function signInByBrowser(
  client: ProviderClient,
  scope: string,
  browser: string | undefined,
  report: (text: string) => void,
): Promise<Tokens> {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  try {
    const redirectUri = Object.assign(new URL(LOOPBACK_REDIRECT), {
      port: String((server.address() as AddressInfo).port),
    }).href;
    const departure = await client.depart(redirectUri, scope);
    const arrival = new Promise<Tokens>((resolve, reject) => {
      server.on("request", (request, response) => {
        const [, query = ""] = (request.url ?? "").split("?");
        if (new URLSearchParams(query).get("state") !== departure.state) return void response.writeHead(404).end();
        const say = (text: string): Promise<void> =>
          new Promise((done) =>
            response.writeHead(200, { "content-type": "text/plain; charset=utf-8" }).end(text, done),
          );
        client
          .arrive(departure, query)
          .then(
            (tokens) => say("You are signed in, and can close this tab.").then(() => resolve(tokens)),
            (error: Error) => say(`The sign-in failed. ${error.message}`).then(() => reject(error)),
          )
          .catch(reject);
      });
    });
    report(`Sign in at ${departure.url}`);
    openInBrowser(departure.url, browser);
    return (
      (await within(PATIENCE_MS, arrival)) ?? Promise.reject(new Fault("auth", "Nobody signed in within ten minutes."))
    );
  } finally {
    server.close();
    server.closeAllConnections();
  }
}
