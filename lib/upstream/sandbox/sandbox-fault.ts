import type { Remedy } from "@/lib/contracts/diagnosis";
import type { Sandbox, SandboxRefusal } from "@/lib/contracts/sandbox";
import { withGrant } from "@/lib/contracts/sandbox-grants";
import { Fault } from "../fault";

export const GO_WITHOUT: Remedy = { label: "Run it without a sandbox", patch: { sandbox: null } };

export function sandboxFault(message: string, detail?: string, remedy?: Remedy): Fault {
  return new Fault("unreachable", message, { notRun: true, step: "start", detail, remedy });
}

export function allowing(sandbox: Sandbox, kind: SandboxRefusal["kind"], grant: string): Remedy {
  const verb = { host: "reach", read: "read", write: "change" }[kind];
  return { label: `Let it ${verb} ${grant}`, patch: { sandbox: withGrant(sandbox, { kind, grant }) } };
}
