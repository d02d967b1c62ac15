import type { OpenApiPreview } from "@/lib/contracts/openapi";
import { messageOf } from "@/lib/contracts/problem";
import { isPersonal } from "@/lib/contracts/grant-kinds";
import { fillPersonal } from "@/lib/inventory/personal/fill";
import { dispatcherFor } from "@/lib/network/dispatchers";
import type { Outbound } from "@/lib/network/guarded-fetch";
import { BadArguments } from "@/lib/openapi/bad-arguments";
import { buildRequest } from "@/lib/openapi/build-request";
import { toResult } from "@/lib/openapi/to-result";
import { EMPTY_LISTS } from "@/lib/protocol/catalog";
import { stringOf, type JsonObject } from "@/lib/protocol/json";
import { toolError } from "@/lib/protocol/tool-results";
import { proxyOf, type OpenApiTarget } from "@/lib/inventory/records";
import { credentialRedactorFor, redactorFor } from "@/lib/inventory/redaction";
import type { ParseLimits } from "@/lib/workers/parsing-pool";
import type { Credentials } from "../auth/credentials";
import { secretsOf, targetFor, type Own } from "../auth/own-credentials";
import type { Listing } from "../links/link";
import { HttpClient } from "../channels/http-client";
import { networkFault } from "../channels/http-faults";
import { readBytes } from "../channels/http-response";
import { Fault } from "../fault";
import type { LocalCall, ToolSource } from "../links/local-link";
import { cookieOf, destinationOf, specUrlOf } from "./apply-settings";
import type { PlacedTool } from "./describe-api";
import { DescriptionReader } from "./description-reader";

interface Api {
  base: string;
  serverInfo: JsonObject;
  tools: Map<string, PlacedTool>;
  listing: Listing;
}

interface Opening {
  credentials: Credentials | undefined;
  own: Own | undefined;
  /** The description is everyone's, so it is never fetched with a caller's values. */
  forListing: Own | undefined;
  /** For the gateway's own reading of the catalog; no call waits for that. */
  refreshes: boolean;
}

const FRESH_MS = 30 * 60_000;

/** Listing sends the API nothing, so a wrong secret or a missing account would otherwise show only in a call. */
async function requireToken(credentials: Credentials): Promise<void> {
  const sent = await credentials.headers();
  if (Object.keys(sent).length === 0) await credentials.recover(sent, { status: 401 }, false);
}

/** Turns API descriptions into sources of tools. Each is read once for all its connections. */
export class OpenApiServers {
  readonly #loaded = new WeakMap<OpenApiTarget, { at: number; loading: Promise<Api>; latest?: Api }>();
  readonly #reader: DescriptionReader;

  constructor(
    private readonly outbound: Outbound,
    private readonly settings: ParseLimits & { maxMessageBytes: number },
  ) {
    this.#reader = new DescriptionReader(outbound, settings);
  }

  /** The next connection reads the description again. */
  forget(target: OpenApiTarget): void {
    this.#loaded.delete(target);
  }

  preview(target: OpenApiTarget): Promise<OpenApiPreview> {
    return this.#reader.preview({ ...target, headers: fillPersonal(target, undefined).headers });
  }

  async open(target: OpenApiTarget, opening: Opening): Promise<ToolSource> {
    const { credentials, refreshes } = opening;
    const first = await this.#load(target, opening).catch((error: unknown) => {
      throw new Fault("nonsense", "Its API description cannot be used.", { detail: messageOf(error) });
    });
    if (refreshes && credentials && !isPersonal(target.auth)) await requireToken(credentials);
    const current = (): Api => this.#loaded.get(target)?.latest ?? first;
    return {
      serverInfo: first.serverInfo,
      listing: () => current().listing,
      call: (name, args, call) => {
        const { base, tools } = current();
        const tool = tools.get(name);
        return tool && this.#call(target, base, opening, tool, args, call);
      },
    };
  }

  #load(target: OpenApiTarget, { refreshes, forListing }: Opening): Promise<Api> {
    const known = this.#loaded.get(target);
    const isStale = known && refreshes && specUrlOf(target) && Date.now() - known.at >= FRESH_MS;
    if (known && !isStale) return known.latest ? Promise.resolve(known.latest) : known.loading;
    const entry = { at: Date.now(), latest: known?.latest, loading: this.#read(target, forListing) };
    this.#loaded.set(target, entry);
    return entry.loading.then(
      (api) => (entry.latest = api),
      (error: Error) => entry.latest ?? (this.#loaded.delete(target), Promise.reject(error)),
    );
  }

  async #read(target: OpenApiTarget, forListing: Own | undefined): Promise<Api> {
    const { base, serverInfo, tools } = await this.#reader.describe(target, targetFor(target, forListing));
    await this.#dispatcherTo(target, base);
    return {
      base,
      serverInfo,
      tools: new Map(tools.map((tool) => [tool.name, tool])),
      listing: { lists: { ...EMPTY_LISTS, tools: tools.map(({ definition }) => definition) }, reaches: [] },
    };
  }

  /** A pasted description is the admin's own word. */
  async #dispatcherTo(target: OpenApiTarget, base: string): ReturnType<Outbound["dispatcherTo"]> {
    const [specUrl, proxy] = [specUrlOf(target), proxyOf(target)];
    const [url, trusted] = [new URL(base), [target.url, ...(target.credentialOrigins ?? [])]];
    return !specUrl || trusted.some((one) => URL.parse(one)?.origin === url.origin)
      ? dispatcherFor(url, proxy)
      : this.outbound.dispatcherTo(url, { trusted: [specUrl], proxy });
  }

  async #call(
    target: OpenApiTarget,
    base: string,
    { credentials, own }: Opening,
    tool: PlacedTool,
    args: JsonObject,
    { signal, trace }: LocalCall,
  ): Promise<JsonObject> {
    if (!tool.url) return toolError("The description gives no usable URL among this operation's servers.");
    const { target: destination, withholds } = destinationOf(target, base, tool.url);
    const there = targetFor(destination, own, target);
    // A host that one operation may not reach is no fault of the whole server.
    const dispatcher = await this.#dispatcherTo(target, there.url).catch(messageOf);
    if (typeof dispatcher === "string") return toolError(dispatcher);
    const client = new HttpClient(there, there.auth && credentials, dispatcher);
    try {
      const request = buildRequest(tool, args, client.url);
      // The admin's own Accept often selects the API's version.
      if (Object.keys(there.headers).some((name) => /^accept$/i.test(name))) delete request.headers.accept;
      const cookie = cookieOf(there.headers);
      if (cookie && request.headers.cookie) request.headers.cookie = `${cookie}; ${request.headers.cookie}`;
      Object.assign(request.headers, trace);
      const response = await client.send({ ...request, signal, showsRedirects: true });
      const { statusCode: status, headers } = response;
      const [contentType, location] = [
        stringOf(headers["content-type"])?.toLowerCase() ?? "",
        stringOf(headers.location),
      ];
      const answer = {
        status,
        contentType,
        location,
        bytes: await readBytes(response, this.settings.maxMessageBytes),
        uri: request.url.origin + request.url.pathname,
        advice:
          withholds && (status === 401 || status === 403)
            ? `No credentials were sent, because this operation is at ${client.url.origin}. An admin can add that to the server's credentialOrigins.`
            : undefined,
      };
      const secrets = own ? secretsOf(own) : [];
      const [all, plain] = [redactorFor(target), credentialRedactorFor(own ? { ...target, ...there } : target, target)];
      return toResult(answer, { all: all.including(secrets), credentials: plain });
    } catch (error) {
      if (error instanceof BadArguments) return toolError(`Invalid arguments. ${error.message}`);
      throw networkFault(client.url, error);
    }
  }
}
