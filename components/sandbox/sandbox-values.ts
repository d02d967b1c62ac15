// Between a sandbox and what its fields hold.
import type { Sandbox } from "@/lib/contracts/sandbox";
import { CLOSED_SANDBOX } from "@/lib/contracts/sandbox-grants";
import { formatList, splitWords } from "../format";

export interface SandboxValues {
  isOn: boolean;
  network: "none" | "hosts" | "all";
  hosts: string;
  read: string;
  write: string;
}

const linesOf = (text: string): string[] => text.split("\n").flatMap((line) => line.trim() || []);

export function toSandboxValues(sandbox: Partial<Sandbox> | null | undefined): SandboxValues {
  const { read, write, network } = { ...CLOSED_SANDBOX, ...sandbox };
  return {
    isOn: Boolean(sandbox),
    network: Array.isArray(network) ? "hosts" : network,
    hosts: Array.isArray(network) ? network.join(" ") : "",
    read: read.join("\n"),
    write: write.join("\n"),
  };
}

export function toSandbox({ isOn, network, hosts, read, write }: SandboxValues): Sandbox | null {
  if (!isOn) return null;
  return { read: linesOf(read), write: linesOf(write), network: network === "hosts" ? splitWords(hosts) : network };
}

export function describeSandbox({ read, write, network }: Sandbox): string {
  const hosts = Array.isArray(network) ? network : [];
  return [
    network === "all" ? "Reaches any host" : hosts.length > 0 ? `Reaches ${formatList(hosts)}` : "No network",
    read.length > 0 && `Reads ${formatList(read)}`,
    write.length > 0 && `Changes ${formatList(write)}`,
    read.length + write.length === 0 && "No folder but its own",
  ]
    .filter(Boolean)
    .join(". ");
}
