import type { SandboxSupport } from "@/lib/contracts/sandbox";
import type { Spawning } from "../processes/spawning";
import type { Egress } from "./egress";
import type { Mount } from "./mounts";

/** A program, and all that it may see. */
export interface Confinement {
  program: string;
  args: string[];
  env: Record<string, string>;
  cwd: string;
  /** In their order. */
  mounts: Mount[];
  /** Without it, the program has the machine's network. */
  network?: { egress: Egress; ports: number[]; hasLoopback: boolean };
}

/** What the operating system has for confining a program. */
export interface Engine {
  readonly name: NonNullable<SandboxSupport["engine"]>;
  /** Where a program finds the private folder that is really at `source`. */
  placeOf(name: "home" | "packages", source: string): string;
  confine(confinement: Confinement): Promise<Spawning>;
}

export function proxyVariables(port: number, hasLoopback: boolean): Record<string, string> {
  const proxy = `http://127.0.0.1:${port}`;
  // Loopback is the sandbox's own, unless the machine's is on its list.
  const named = { HTTP_PROXY: proxy, HTTPS_PROXY: proxy, NO_PROXY: hasLoopback ? "" : "localhost,127.0.0.1,::1" };
  const lowered = Object.entries(named).map(([name, value]) => [name.toLowerCase(), value] as const);
  return { ...named, ...Object.fromEntries(lowered) };
}
