import type { Cancellation } from "@/lib/protocol/cancellation";
import type { Greeting } from "@/lib/protocol/catalog";
import type { Caller } from "@/lib/protocol/exchange";
import type { Era } from "@/lib/protocol/revisions";
import {
  isPlugin,
  isStdio,
  sandboxOf,
  type OpenApiTarget,
  type RemoteTarget,
  type ServerSettings,
  type StdioTarget,
} from "@/lib/inventory/records";
import { targetFor, type Own, type OwnCredentials } from "./auth/own-credentials";
import type { UpstreamAuth } from "./auth/upstream-auth";
import { HttpChannel } from "./channels/http-channel";
import { HttpClient } from "./channels/http-client";
import { SseChannel } from "./channels/sse-channel";
import { StdioChannel } from "./channels/stdio-channel";
import type { Transcript } from "./diagnosis/transcript";
import { Fault, faultOf } from "./fault";
import { shakeHands } from "./links/handshake";
import type { Introduction, Link, LinkEvents } from "./links/link";
import { LocalLink, type ToolSource } from "./links/local-link";
import { Rpc } from "./links/rpc";
import type { OpenApiServers } from "./openapi/openapi-servers";
import { isInstaller } from "./processes/installers";
import type { Launcher } from "./processes/launcher";
import { StartClock } from "./processes/start-clock";

type Transport = Greeting["transport"];

/** What an earlier detection found. Whatever is missing is detected. */
export type Verdict = Partial<Pick<Greeting, "transport" | "era">>;

/** Settings that are only being tried may have no id. */
export type TriedServer = ServerSettings & { id?: string; isTrial?: boolean };

export interface ConnectRequest {
  server: TriedServer;
  /** Left out when the gateway connects for itself, or for everyone. */
  caller?: Caller;
  /** The caller's personal values and headers, or those for listing. */
  own: Own | undefined;
  verdict: Verdict;
  introduction: Introduction;
  events: LinkEvents;
  cancellation: Cancellation;
  /** Whoever asks closes it, once the lists are read. */
  transcript: Transcript;
  /** Multiplies the time that a process may be silent at its start. */
  patience?: number;
  installing?: (isInstalling: boolean) => void;
}

export interface ConnectorSettings {
  connectTimeoutMs: number;
  maxMessageBytes: number;
}

/** What servers that are no process need. */
export interface Sources {
  upstreamAuth: UpstreamAuth;
  ownCredentials: OwnCredentials;
  apis: OpenApiServers;
  plugins: { sourceOf(name: string, file: string): ToolSource };
  builtIn: () => ToolSource;
}

/** Whether the server is there and turned the request away, so that another transport may do better. */
function isRefusal({ status, step, kind, notRun }: Fault): boolean {
  return status === undefined
    ? step === "http" && !notRun && kind === "nonsense"
    : ![429, 502, 503, 504].includes(status);
}

/** Opens links to servers, finding out their transport and era. */
export class Connector {
  constructor(
    readonly launcher: Launcher,
    readonly sources: Sources,
    private readonly settings: ConnectorSettings,
  ) {}

  /** A failure comes with the transcript of the attempt. */
  async connect(request: ConnectRequest): Promise<Link> {
    const { server, events, transcript } = request;
    try {
      const link =
        isPlugin(server.target) || server.type === "openapi"
          ? new LocalLink(await this.#toolsOf(request), events, server.timeoutMs)
          : await this.#detect(request);
      transcript.isGreeted = true;
      return link;
    } catch (error) {
      transcript.isOpen = false;
      throw faultOf(error).with({ transcript });
    }
  }

  #detect(request: ConnectRequest): Promise<Link> {
    const { server, verdict } = request;
    const era = server.protocol === "auto" ? verdict.era : server.protocol;
    // The saved catalog may be from when the server was of another type.
    const transport =
      server.type ?? (verdict.transport === "http" || verdict.transport === "sse" ? verdict.transport : undefined);
    if (transport) return this.#connectOver(transport as Transport, era, request);

    return this.#connectOver("http", era, request).catch((error: unknown) => {
      if (!isRefusal(faultOf(error))) throw error;
      return this.#connectOver("sse", era, request).catch((sseError: unknown) => {
        // The attempt that came nearest says the most.
        const { kind, step } = faultOf(sseError);
        const isNearer = kind === "auth" || kind === "account" ? faultOf(error).kind !== "auth" : step !== "http";
        throw isNearer ? sseError : error;
      });
    });
  }

  async #toolsOf({ server, caller, own }: ConnectRequest): Promise<ToolSource> {
    const { plugins, apis, upstreamAuth, ownCredentials } = this.sources;
    const { name, target } = server;
    if (server.type === "fleet") return this.sources.builtIn();
    return isPlugin(target)
      ? plugins.sourceOf(name, target.plugin)
      : apis.open(target as OpenApiTarget, {
          credentials: upstreamAuth.credentialsFor(server, caller),
          own,
          forListing: ownCredentials.forCatalog(server),
          refreshes: !caller,
        });
  }

  async #connectOver(transport: Transport, era: Era | undefined, request: ConnectRequest): Promise<Link> {
    const { server, introduction, events, cancellation, transcript } = request;
    if (cancellation.cancelled) throw new Fault("ended", "The connection was closed.");
    let isOpen = false;
    let clock: StartClock | undefined;
    const sandboxes = sandboxOf(server.target) && this.launcher.sandboxes;
    const rpc = await this.#openRpc(transport, request, {
      ...events,
      ended: (fault) => isOpen && events.ended(fault),
      log(source, text) {
        clock?.heard(text);
        if (transcript.isOpen) transcript.add(source === "stdout" ? "received" : "note", text);
        events.log(source, text);
        sandboxes?.hear(server.id, text);
      },
    });
    cancellation.onCancel(() => void (isOpen || rpc.close()));
    if (isStdio(server.target)) clock = this.#timeStart(rpc, server.target, request);
    try {
      const ownMs = this.settings.connectTimeoutMs;
      const times = { callMs: server.timeoutMs, ownMs, handshakeMs: clock ? 0 : (server.startTimeoutMs ?? ownMs) };
      const link = await shakeHands(rpc, { era, introduction, times, forwardRoots: server.forwardRoots });
      isOpen = true;
      return link;
    } catch (error) {
      clock?.stop();
      await rpc.close();
      const { kind, step } = faultOf(error);
      // Some older servers exit on a request that comes before `initialize`.
      if (!era && kind === "ended" && step !== "install") return await this.#connectOver(transport, "legacy", request);
      throw error;
    } finally {
      clock?.stop();
    }
  }

  #timeStart(rpc: Rpc, target: StdioTarget, { server, patience = 1, installing }: ConnectRequest): StartClock {
    const limits = { fixedMs: server.startTimeoutMs, silenceMs: this.settings.connectTimeoutMs * patience };
    return new StartClock(isInstaller(target), limits, {
      expired: (fault) => void rpc.close(fault),
      installing: (isInstalling) => installing?.(isInstalling),
    });
  }

  async #openRpc(transport: Transport, request: ConnectRequest, events: LinkEvents): Promise<Rpc> {
    const { server, caller, own, transcript, cancellation, installing } = request;
    const target = targetFor(server.target, own);
    const { maxMessageBytes } = this.settings;
    if (isStdio(target)) {
      transcript.add("note", `Starting ${[target.command, ...target.args].join(" ")}`);
      const tenant = { serverId: server.id, holder: own?.held?.holder, isTrial: server.isTrial };
      return this.launcher.launch(
        target,
        { callerId: caller?.id, tenant, log: events.log, installing, cancellation, limitMs: server.startTimeoutMs },
        (tree) => new Rpc((on) => new StdioChannel(tree, target, maxMessageBytes, on), events, transcript),
      );
    }
    const RemoteChannel = transport === "sse" ? SseChannel : HttpChannel;
    const client = new HttpClient(target as RemoteTarget, this.sources.upstreamAuth.credentialsFor(server, caller));
    client.transcript = transcript;
    return new Rpc((on) => new RemoteChannel(client, maxMessageBytes, on), events, transcript);
  }
}
