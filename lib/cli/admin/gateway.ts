// The admin API, as the commands reach it.
import { fetch, FormData, type Response } from "undici";
import type { Page } from "@/lib/contracts/fields";
import type { ImportResult } from "@/lib/contracts/import";
import { messageOf } from "@/lib/contracts/problem";
import { dispatcherFor, setProxyVariables } from "@/lib/network/dispatchers";
import { objectOf, parseJson, stringifyJson, stringOf } from "@/lib/protocol/json";
import { readDataDir, readProxies, readVariable } from "@/lib/server/settings";
import { Failure } from "../failure";
import { SavedSignIns, type SignIn } from "./saved-sign-ins";

export type Query = Record<string, string | undefined>;

export const signIns = (): SavedSignIns => new SavedSignIns(readDataDir({}));

export function originOf(address = "http://localhost:3000"): string {
  const url = URL.parse(address);
  if (!url || !/^https?:$/.test(url.protocol))
    throw new Failure("usage", "Give the gateway's address in full, such as https://mcp.example.com.");
  return url.origin;
}

/** Without an address, the latest. */
export function savedSignInAt(address: string | undefined): SignIn | undefined {
  return signIns()
    .list()
    .find(({ url }) => !address || url === originOf(address));
}

/** A call has its server's time limit, and may wait for approval. */
function deadlineFor(method: string, { pathname }: URL): AbortSignal | undefined {
  if (/\/(playground|run|assistant)$|\.csv$/.test(pathname)) return undefined;
  return AbortSignal.timeout(method === "GET" ? 30_000 : 15 * 60_000);
}

export class Gateway {
  constructor(
    readonly url: string,
    private readonly token: string | undefined,
  ) {
    setProxyVariables(readProxies());
  }

  /** A sign-in's token goes only to its own gateway, and FLEET_ADMIN_TOKEN never to one that a sign-in chose. */
  static fromSettings(): Gateway {
    const [address, token] = [readVariable("FLEET_URL"), readVariable("FLEET_ADMIN_TOKEN")?.trim()];
    if (token) return new Gateway(originOf(address), token);
    const saved = savedSignInAt(address);
    return new Gateway(saved?.url ?? originOf(address), saved?.token);
  }

  async request<Result = unknown>(method: string, path: string, query: Query = {}, body?: unknown): Promise<Result> {
    const url = new URL(`${this.url}/api/v1${path}`);
    for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, value);
    const [response, text] = await this.#send(method, url, body);
    const isJson = response.headers.get("content-type")?.includes("json");
    if (response.status === 204) return undefined as Result;
    if (response.ok && (isJson || url.pathname.endsWith(".csv"))) return (isJson ? parseJson(text) : text) as Result;
    const said = isJson && stringOf(objectOf(objectOf(parseJson(text)).error).message);
    if (!said)
      throw new Failure("unreachable", `${this.url} answered with HTTP ${response.status}, and not as MCP Fleet does.`);
    if (response.status === 401) {
      const cause = this.token
        ? `${this.url} does not take this token or sign-in.`
        : `You are not signed in at ${this.url}.`;
      throw new Failure("denied", `${cause} Run "mcp-fleet login", or set FLEET_ADMIN_TOKEN.`);
    }
    throw new Failure(response.status === 403 ? "denied" : response.status === 503 ? "unreachable" : "failed", said);
  }

  /** Reads all pages. */
  async list<Item>(path: string, query: Query = {}): Promise<Page<Item>> {
    const all = await this.request<Page<Item>>("GET", path, query);
    while (all.nextCursor) {
      const { items, nextCursor } = await this.request<Page<Item>>("GET", path, { ...query, cursor: all.nextCursor });
      Object.assign(all, { items: all.items.concat(items), nextCursor });
    }
    return all;
  }

  upload(file: Buffer, query: Query, options: object): Promise<ImportResult> {
    const form = new FormData();
    form.set("file", new Blob([new Uint8Array(file)]));
    form.set("options", JSON.stringify(options));
    return this.request("POST", "/import", query, form);
  }

  async #send(method: string, url: URL, body: unknown): Promise<[Response, string]> {
    if (this.token && /[^!-~ ]/.test(this.token))
      throw new Failure("usage", "FLEET_ADMIN_TOKEN holds characters that no token has.");
    try {
      const response = await fetch(url, {
        method,
        headers: this.token ? { authorization: `Bearer ${this.token}` } : {},
        body: body === undefined || body instanceof FormData ? body : stringifyJson(body),
        redirect: "manual",
        signal: deadlineFor(method, url),
        dispatcher: dispatcherFor(url),
      });
      return [response, await response.text()];
    } catch (error) {
      const cause = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
      const hint = "Is it running, and is FLEET_URL right?";
      throw new Failure(
        "unreachable",
        `${this.url} cannot be reached (${stringOf(cause.code) ?? messageOf(cause)}). ${hint}`,
      );
    }
  }
}
