// The host's side of an MCP App. Whatever the view asks of its server goes through the gateway, like any other call.
import "./no-eval";
import { AppBridge, PostMessageTransport } from "@modelcontextprotocol/ext-apps/app-bridge";
import PQueue from "p-queue";
import { toast } from "sonner";
import type { PlaygroundRequest } from "@/lib/contracts/playground";
import { objectOf, stringifyJson, stringOf, type JsonObject } from "@/lib/protocol/json";
import { withQuery } from "../data/api";
import { followRun, type Run } from "../playground/run";
import type { Target } from "../playground/subject";
import type { View } from "./read-view";

export interface HostOptions {
  frame: HTMLIFrameElement;
  appsUrl: string;
  view: View;
  target: Target;
  /** The call that opened it. */
  call: { name: string; input: JsonObject; result: JsonObject };
  theme: "light" | "dark";
  signal: AbortSignal;
  onHeight: (height: number) => void;
  onRun: (id: number, run: Run) => void;
  /** What it logs, or would tell a model. */
  onNote: (text: string) => void;
}

export const MOST_HEIGHT = 900;
const SANDBOX_MS = 8000;
/** Each holds one of the browser's few connections. */
const CALLS_AT_ONCE = 2;
const MOST_WAITING = 50;

/** The browser's own prompt is not to be had for this, so a link opens only on a click in the console. */
function offerLink(app: string, url: string): { isError?: boolean } {
  if (!/^https?:\/\//i.test(url)) return { isError: true };
  toast(`The app of ${app} wants to open a link.`, {
    id: "app link",
    description: url.slice(0, 300),
    duration: 15_000,
    action: { label: "Open", onClick: () => void window.open(url, "_blank", "noopener,noreferrer") },
  });
  return {};
}

function wordsIn(content: unknown[] = []): string {
  return content.map((block) => stringOf(objectOf(block).text) ?? `[${String(objectOf(block).type)}]`).join("\n");
}

function relayRequests(bridge: AppBridge, { target, call, signal, onRun }: HostOptions): void {
  const queue = new PQueue({ concurrency: CALLS_AT_ONCE });
  let lastId = 0;
  const relay = async <Result>(
    method: PlaygroundRequest["method"],
    params: JsonObject,
    own: AbortSignal,
  ): Promise<Result> => {
    if (queue.size >= MOST_WAITING) throw new Error("This app has too many calls waiting.");
    const [id, request] = [++lastId, { ...target, app: call.name, method, params }];
    const { outcome, interruption } = await queue.add(
      () => followRun(request, AbortSignal.any([signal, own]), (run) => onRun(id, run)),
      { throwOnTimeout: true },
    );
    if (outcome?.result) return outcome.result as Result;
    throw Object.assign(new Error(outcome?.error?.message ?? interruption), { code: outcome?.error?.code });
  };
  bridge.oncalltool = ({ name, arguments: values }, { mcpReq }) =>
    relay("tools/call", { name, arguments: values ?? {} }, mcpReq.signal);
  bridge.onreadresource = ({ uri }, { mcpReq }) => relay("resources/read", { uri }, mcpReq.signal);
}

/** Resolves once the view is in its frame, with the way to tell it of another theme. */
export async function hostApp(options: HostOptions): Promise<(theme: "light" | "dark") => void> {
  const { frame, appsUrl, view, call, theme, signal, onHeight, onNote } = options;
  const capabilities = {
    serverTools: {},
    serverResources: {},
    openLinks: {},
    logging: {},
    message: { text: {} },
    updateModelContext: { text: {} },
  };
  const context: NonNullable<ConstructorParameters<typeof AppBridge>[3]>["hostContext"] = {
    theme,
    platform: "web",
    displayMode: "inline",
    availableDisplayModes: ["inline"],
    containerDimensions: { maxHeight: MOST_HEIGHT },
    locale: navigator.language,
    timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone,
  };
  const bridge = new AppBridge(null, { name: "MCP Fleet", version: "1" }, capabilities, { hostContext: context });
  signal.addEventListener("abort", () => void bridge.close());
  relayRequests(bridge, options);
  const note = (text: string): Promise<Record<string, never>> => (onNote(text), Promise.resolve({}));
  bridge.onopenlink = ({ url }) => Promise.resolve(offerLink(call.name, url));
  bridge.onmessage = ({ content }) => note(`Message: ${wordsIn(content)}`);
  bridge.onupdatemodelcontext = ({ content, structuredContent }) =>
    note(`Context for a model: ${wordsIn(content) || stringifyJson(structuredContent ?? null)}`);
  bridge.addEventListener("loggingmessage", ({ level, data }) =>
    onNote(`${level}: ${stringOf(data) ?? stringifyJson(data ?? null)}`),
  );
  bridge.addEventListener(
    "sizechange",
    ({ height }) => height !== undefined && onHeight(Math.min(height, MOST_HEIGHT)),
  );
  bridge.addEventListener("initialized", () => {
    void bridge
      .sendToolInput({ arguments: call.input })
      .then(() => bridge.sendToolResult({ content: [], ...call.result }));
  });

  const isReady = new Promise<boolean>((resolve) => {
    bridge.addEventListener("sandboxready", () => resolve(true));
    setTimeout(resolve, SANDBOX_MS, false);
  });
  await bridge.connect(new PostMessageTransport(frame.contentWindow!, frame.contentWindow!));
  frame.src = withQuery(`${appsUrl}/sandbox`, { host: location.origin, csp: JSON.stringify(view.csp) });
  if (!(await isReady))
    throw new Error(
      `This browser did not reach ${appsUrl}, on which apps run apart from the console. FLEET_APPS_URL names another address.`,
    );
  await bridge.sendSandboxResourceReady({ html: view.html });
  return (next) => bridge.setHostContext({ ...context, theme: next });
}
