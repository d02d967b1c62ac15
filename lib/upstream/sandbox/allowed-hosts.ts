// A sandbox's list of hosts.
import { readFile } from "node:fs/promises";
import { isLoopback } from "@/lib/network/proxies";

interface Entry {
  host: string;
  port?: number;
}

const WEB_PORTS = [80, 443];
const PORT_OF_SCHEME = { postgres: 5432, mysql: 3306, redis: 6379, mongodb: 27017, amqp: 5672, ssh: 22, ldap: 389 };
const MOST_PORTS = 200;

/** In lower case and without a last dot. An address gets its usual form, IPv6 in brackets. */
export function normalHost(host: string): string | undefined {
  return /^[\w.:[\]-]+$/.test(host) ? URL.parse(`http://${host}`)?.hostname.replace(/\.$/, "") : undefined;
}

function readEntry(text: string): Entry {
  const [, wildcard = "", host = "", port] = /^(\*\.)?(.*?)(?::(\d+))?$/.exec(text)!;
  return { host: wildcard + (normalHost(host) ?? host), port: port ? Number(port) : undefined };
}

const isThisMachine = (host: string): boolean => ["localhost", "127.0.0.1", "[::1]"].includes(host);

function covers({ host: listed }: Entry, host: string): boolean {
  if (listed.startsWith("*.")) return host.endsWith(listed.slice(1));
  return listed === host || (isThisMachine(listed) && isThisMachine(host));
}

/** The ports on which something listens on this machine. */
async function listeningPorts(): Promise<number[]> {
  const tables = await Promise.all(
    ["tcp", "tcp6"].map((one) => readFile(`/proc/net/${one}`, "latin1").catch(() => "")),
  );
  return [...tables.join("").matchAll(/:([\dA-F]{4}) \w+:0000 0A /g)].map(([, port]) => parseInt(port!, 16));
}

export class AllowedHosts {
  readonly #entries: Entry[];

  constructor(list: string[]) {
    this.#entries = list.map(readEntry);
  }

  get hasLoopback(): boolean {
    return this.#entries.some(({ host }) => isLoopback(host));
  }

  /** Without a port: on any. */
  has(host: string, port?: number): boolean {
    return this.#entries.some((one) => covers(one, host) && (!port || !one.port || one.port === port));
  }

  /**
   * The ports to answer on inside the sandbox, for programs that use no proxy. A host that is listed without one may be
   * reached on any, so the server's own settings are searched for those that it will use.
   */
  async ports(settings: string[], isInstall: boolean): Promise<number[]> {
    if (this.#entries.length === 0 && !isInstall) return [];
    const named = settings.flatMap((text) =>
      [...text.slice(0, 4096).matchAll(/(?:^|[\s=,@]|\/\/)([\w.-]{1,253}):(\d{1,5})\b/g)].flatMap(([, host, port]) =>
        this.has(host!.toLowerCase(), Number(port)) ? Number(port) : [],
      ),
    );
    const usual = Object.entries(PORT_OF_SCHEME).flatMap(([scheme, port]) =>
      settings.some((text) => text.includes("://") && text.includes(scheme)) ? port : [],
    );
    const opensMachine = this.#entries.some(({ host, port }) => isLoopback(host) && !port);
    const listed = this.#entries.flatMap(({ port }) => port ?? []);
    const all = [...listed, ...WEB_PORTS, ...named, ...usual, ...(opensMachine ? await listeningPorts() : [])];
    return [...new Set(all)].filter((port) => port > 0 && port < 65_536).slice(0, MOST_PORTS + listed.length);
  }
}
