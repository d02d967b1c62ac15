import type { Sandbox, SandboxRefusal } from "./sandbox";

export const CLOSED_SANDBOX: Sandbox = { read: [], write: [], network: "none" };

export function withGrant(sandbox: Sandbox, { kind, grant }: Pick<SandboxRefusal, "kind" | "grant">): Sandbox {
  const { read, write, network } = sandbox;
  const adding = (list: string[]): string[] => [...new Set([...list, grant])];
  if (kind === "read") return { ...sandbox, read: adding(read) };
  if (kind === "write") return { network, read: read.filter((one) => one !== grant), write: adding(write) };
  return network === "all" ? sandbox : { ...sandbox, network: adding(network === "none" ? [] : network) };
}

/** Whether it is named already. A folder above it, or a wildcard, does not count. */
export function isGranted(sandbox: Sandbox | null, { kind, grant }: Pick<SandboxRefusal, "kind" | "grant">): boolean {
  const named = kind === "host" ? sandbox?.network : sandbox?.[kind];
  return !named || named === "all" || (named !== "none" && named.includes(grant));
}

/** What `npx` and `uvx` install is fetched beforehand. The other kinds fetch as they start, or cannot report a refusal. */
export function defaultSandboxFor(kind: string): Sandbox | null {
  return kind === "remote" ? null : { ...CLOSED_SANDBOX, network: kind === "npm" || kind === "pypi" ? "none" : "all" };
}
