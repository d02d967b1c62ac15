// MCP Apps run under a host name of their own. Another port would not do, because cookies ignore ports.

/** Browsers take any name under `localhost` for this machine, and for another site than `localhost`. */
const ON_THIS_MACHINE = "mcp-apps.localhost";
const LOOPBACK = /^(localhost|127\.0\.0\.1|\[::1\])$/;

/** For a browser that reached the console at `consoleOrigin`. Undefined where there is no safe one. */
export function appsOriginFor(consoleOrigin: string, configured: string | undefined): string | undefined {
  const { protocol, hostname, port } = new URL(consoleOrigin);
  if (protocol === "http:" && LOOPBACK.test(hostname)) return `http://${ON_THIS_MACHINE}${port && `:${port}`}`;
  return configured;
}

/** Such a host gets the sandbox's page and nothing else. Every request is asked, so it parses nothing. */
export function isAppsHost(host = "", configuredName: string | undefined): boolean {
  const has = (name: string): boolean => host.startsWith(name) && (host[name.length] ?? ":") === ":";
  return has(ON_THIS_MACHINE) || (configuredName !== undefined && has(configuredName));
}
