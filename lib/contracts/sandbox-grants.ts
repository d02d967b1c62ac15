import type { Sandbox, SandboxRefusal } from "./sandbox";

export const CLOSED_SANDBOX: Sandbox = { read: [], write: [], network: "none" };

export function withGrant(sandbox: Sandbox, { kind, grant }: Pick<SandboxRefusal, "kind" | "grant">): Sandbox {
  const { read, write, network } = sandbox;
  const adding = (list: string[]): string[] => [...new Set([...list, grant])];
  if (kind === "read") return { ...sandbox, read: adding(read) };
  if (kind === "write") return { network, read: read.filter((one) => one !== grant), write: adding(write) };
  return network === "all" ? sandbox : { ...sandbox, network: adding(network === "none" ? [] : network) };
}
