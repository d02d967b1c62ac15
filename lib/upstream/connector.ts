import type { Cancellation } from "@/lib/protocol/cancellation";
import type { Greeting } from "@/lib/protocol/catalog";
import { ErrorCode } from "@/lib/protocol/errors";
import type { Caller } from "@/lib/protocol/exchange";
import { listOf, objectOf } from "@/lib/protocol/json";
import type { Outcome } from "@/lib/protocol/messages";
import { LEGACY_REVISIONS, MODERN_REVISION, type Era } from "@/lib/protocol/revisions";
import { isPlugin, isStdio, type OpenApiTarget, type RemoteTarget, type ServerSettings } from "@/lib/registry/records";
import type { UpstreamAuth } from "./auth/upstream-auth";
import { HttpChannel } from "./channels/http-channel";
import { HttpClient } from "./channels/http-client";
import { SseChannel } from "./channels/sse-channel";
import { StdioChannel } from "./channels/stdio-channel";
import { Fault, faultOf } from "./fault";
import { LegacyLink, type LinkTimes } from "./links/legacy-link";
import type { Introduction, Link, LinkEvents } from "./links/link";
import { discover, ModernLink, speaksModern } from "./links/modern-link";
import { LocalLink, type ToolSource } from "./links/local-link";
import { Rpc } from "./links/rpc";
import type { OpenApiServers } from "./openapi/openapi-servers";
import type { Launcher } from "./processes/launcher";
import { within } from "./waiting";

type Transport = Greeting["transport"];

/** What an earlier detection found. Whatever is missing is detected. */
export type Verdict = Partial<Pick<Greeting, "transport" | "era">>;

export interface ConnectRequest {
  server: ServerSettings;
  /** Left out when the gateway connects for itself, or for everyone. */
  caller?: Caller;
  verdict: Verdict;
  introduction: Introduction;
  events: LinkEvents;
  cancellation: Cancellation;
}

export interface ConnectorSettings {
  connectTimeoutMs: number;
  maxMessageBytes: number;
}

/** What servers that are no process need. */
export interface Sources {
  upstreamAuth: UpstreamAuth;
  apis: OpenApiServers;
  plugins: { sourceOf(name: string, file: string): ToolSource };
}

/** How long `server/discover` may go unanswered before `initialize` is tried beside it. */
const SILENCE_MS = 2000;
const NOT_STREAMABLE = [400, 404, 405];

function notModern({ result, error }: Outcome): Fault {
  const offered = listOf(result?.supportedVersions ?? objectOf(error?.data).supported).join(", ");
  return new Fault(
    "nonsense",
    `It does not speak ${MODERN_REVISION}: ${offered ? `it offers ${offered}` : error?.message}.`,
  );
}

/** A server that names its revisions, none of them ours, will not understand `initialize` either. */
function rulesOutLegacy({ error }: Outcome): boolean {
  const offered = listOf(objectOf(error?.data).supported);
  return (
    error?.code === ErrorCode.unsupportedRevision && !offered.some((one) => LEGACY_REVISIONS.includes(one as string))
  );
}

/** Opens links to servers, finding out their transport and era. */
export class Connector {
  constructor(
    private readonly launcher: Launcher,
    private readonly sources: Sources,
    private readonly settings: ConnectorSettings,
  ) {}

  async connect(request: ConnectRequest): Promise<Link> {
    const { server, verdict } = request;
    if (server.type === "plugin" || server.type === "openapi")
      return new LocalLink(await this.#toolsOf(request), request.events, server.timeoutMs);
    const era = server.protocol === "auto" ? verdict.era : server.protocol;
    // The saved catalog may be from when the server was of another type.
    const transport =
      server.type ?? (verdict.transport === "http" || verdict.transport === "sse" ? verdict.transport : undefined);
    if (transport) return this.#connectOver(transport, era, request);

    return this.#connectOver("http", era, request).catch((error: unknown) => {
      if (!NOT_STREAMABLE.includes(faultOf(error).status ?? 0)) throw error;
      return this.#connectOver("sse", era, request).catch((sseError: unknown) => {
        throw ["auth", "account"].includes(faultOf(sseError).kind) ? sseError : error;
      });
    });
  }

  async #toolsOf({ server, caller }: ConnectRequest): Promise<ToolSource> {
    const { plugins, apis, upstreamAuth } = this.sources;
    const { name, target } = server;
    return isPlugin(target)
      ? plugins.sourceOf(name, target.plugin)
      : apis.open(target as OpenApiTarget, upstreamAuth.credentialsFor(server, caller), !caller);
  }

  async #connectOver(transport: Transport, era: Era | undefined, request: ConnectRequest): Promise<Link> {
    const { server, introduction, events, cancellation } = request;
    if (cancellation.cancelled) throw new Fault("ended", "The connection was closed.");
    let isOpen = false;
    const rpc = await this.#openRpc(transport, request, { ...events, ended: (fault) => isOpen && events.ended(fault) });
    cancellation.onCancel(() => void (isOpen || rpc.close()));
    try {
      const times = { callMs: server.timeoutMs, ownMs: this.settings.connectTimeoutMs };
      const link =
        era === "legacy"
          ? await LegacyLink.open(rpc, introduction, times)
          : await this.#greet(rpc, era, times, request);
      isOpen = true;
      return link;
    } catch (error) {
      await rpc.close();
      // Some older servers exit on a request that comes before `initialize`.
      if (!era && faultOf(error).kind === "ended") return this.#connectOver(transport, "legacy", request);
      throw error;
    }
  }

  async #greet(rpc: Rpc, era: "modern" | undefined, times: LinkTimes, request: ConnectRequest): Promise<Link> {
    const { server, introduction } = request;
    const modern = (outcome: Outcome): Link => {
      if (!outcome.result || !speaksModern(outcome)) throw notModern(outcome);
      return new ModernLink(rpc, outcome.result, introduction, times, server.forwardRoots);
    };
    const discovering = discover(rpc, introduction, times.ownMs);
    if (era) return modern(await discovering);

    const answer = await within(SILENCE_MS, discovering).catch((error: unknown) => {
      // An HTTP error or a strange answer is how older servers say that they do not know the request.
      const { kind, status } = faultOf(error);
      if (kind === "auth" || (status === undefined && kind !== "nonsense")) throw error;
    });
    if (answer && (speaksModern(answer) || rulesOutLegacy(answer))) return modern(answer);

    return LegacyLink.open(rpc, introduction, times).catch(async (error: unknown) => {
      // The silence may only have been a slow start.
      const late = await within(0, discovering).catch(() => undefined);
      if (late && speaksModern(late)) return modern(late);
      throw error;
    });
  }

  async #openRpc(transport: Transport, { server, caller }: ConnectRequest, events: LinkEvents): Promise<Rpc> {
    const { target } = server;
    const { maxMessageBytes } = this.settings;
    if (isStdio(target)) {
      return this.launcher.launch(
        target,
        caller?.id,
        (tree) => new Rpc((on) => new StdioChannel(tree, target, maxMessageBytes, on), events),
      );
    }
    const RemoteChannel = transport === "sse" ? SseChannel : HttpChannel;
    const client = new HttpClient(target as RemoteTarget, this.sources.upstreamAuth.credentialsFor(server, caller));
    return new Rpc((on) => new RemoteChannel(client, maxMessageBytes, on), events);
  }
}
