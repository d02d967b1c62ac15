// The sandbox proxy of MCP Apps: a page on another origin that holds a view, and passes messages to and from the console.
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Origins } from "@/lib/network/origins";
import { listOf, objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import { sendProblem } from "./send-json";

/** An origin, perhaps with a wildcard or a path. Nothing that could end a directive or be a keyword. */
const SOURCE = /^(https?|wss?):\/\/(\*\.)?[\w-]+(\.[\w-]+)*(:\d{1,5})?(\/[\w./~%-]*)?$/;

/**
 * The view's frame has no origin at all, so it can script neither this page nor another view, and cannot reload this
 * page under a wider policy. Such a frame has no storage either, so it is given one that lasts as long as it does.
 */
const PAGE = `<!doctype html>
<meta name="color-scheme" content="light dark">
<title>MCP App</title>
<style>html, body, iframe { display: block; width: 100%; height: 100%; margin: 0; border: 0; overflow: hidden }</style>
<body>
<script>
  function provideStorage() {
    for (const name of ["localStorage", "sessionStorage"]) {
      const items = new Map();
      const value = {
        get length() { return items.size; },
        key: (at) => [...items.keys()][at] ?? null,
        getItem: (key) => items.get(String(key)) ?? null,
        setItem: (key, item) => void items.set(String(key), String(item)),
        removeItem: (key) => void items.delete(String(key)),
        clear: () => items.clear(),
      };
      Object.defineProperty(window, name, { value });
    }
  }
  const host = new URLSearchParams(location.search).get("host");
  const view = document.createElement("iframe");
  view.title = "MCP App";
  view.sandbox = "allow-scripts allow-forms";
  addEventListener("message", ({ source, origin, data }) => {
    const isOwn = String(data?.method).startsWith("ui/notifications/sandbox-");
    if (source === parent && origin === host) {
      if (!isOwn) return view.contentWindow?.postMessage(data, "*");
      view.srcdoc = "<script>(" + provideStorage + ")()<" + "/script>" + data.params.html;
      document.body.append(view);
    } else if (source === view.contentWindow && !isOwn) parent.postMessage(data, host);
  });
  parent.postMessage({ jsonrpc: "2.0", method: "ui/notifications/sandbox-proxy-ready", params: {} }, host);
</script>
`;

function declaredIn(text: string | null): JsonObject {
  try {
    return objectOf(JSON.parse(text ?? "{}"));
  } catch {
    return {};
  }
}

/** Whether a source would let a view reach the console, by its name, a wildcard, or another name of this machine. */
function covers(source: string, console: URL): boolean {
  const { hostname = "", port = "" } = URL.parse(source.replace("*", "wildcard")) ?? {};
  const isLoopback = (name: string): boolean => /^(127\.|\[::1\]$)|(^|\.)localhost$/.test(name);
  const isNamed = source.includes("*")
    ? console.hostname.endsWith(hostname.slice("wildcard".length))
    : hostname === console.hostname;
  return port === console.port && (isNamed || (isLoopback(hostname) && isLoopback(console.hostname)));
}

/** The view inherits it. With nothing declared, it has no network. */
export function policyForApp(declared: JsonObject, host: URL): string {
  const sources = (field: string): string[] =>
    listOf(declared[field])
      .map((one) => stringOf(one) ?? "")
      .filter((one) => SOURCE.test(one) && !covers(one, host));
  const resources = sources("resourceDomains");
  const directives = {
    "default-src": [],
    "script-src": ["'unsafe-inline'", "'unsafe-eval'", "blob:", "data:", ...resources],
    "style-src": ["'unsafe-inline'", "blob:", "data:", ...resources],
    "img-src": ["blob:", "data:", ...resources],
    "font-src": ["blob:", "data:", ...resources],
    "media-src": ["blob:", "data:", ...resources],
    "worker-src": ["blob:", ...resources],
    "connect-src": ["blob:", "data:", ...sources("connectDomains")],
    "frame-src": sources("frameDomains"),
    "base-uri": sources("baseUriDomains"),
    "form-action": [],
    "frame-ancestors": [host.origin],
  };
  return Object.entries(directives)
    .map(([name, allowed]) => `${name} ${allowed.join(" ") || "'none'"}`)
    .join("; ");
}

export function serveAppSandbox(origins: Origins, request: IncomingMessage, response: ServerResponse): void {
  const url = URL.parse(request.url ?? "", "http://apps");
  const host = URL.parse(url?.searchParams.get("host") ?? "");
  if (url?.pathname !== "/sandbox" || !host || origins.of({ host: host.host }) !== host.origin)
    return sendProblem(response, "not_found", "This host name serves only MCP Apps, inside the console.");
  response.writeHead(200, {
    "content-type": "text/html; charset=utf-8",
    "content-security-policy": policyForApp(declaredIn(url.searchParams.get("csp")), host),
    "cache-control": "no-store",
    "referrer-policy": "no-referrer",
    "x-content-type-options": "nosniff",
  });
  response.end(PAGE);
}
