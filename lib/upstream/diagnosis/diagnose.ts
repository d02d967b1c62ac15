// Turns a failed attempt to connect into the step that failed and the setting that would mend it.
import type { Diagnosis, Remedy, Step } from "@/lib/contracts/diagnosis";
import { NO_PROXY } from "@/lib/contracts/fields";
import { proxyFor } from "@/lib/network/dispatchers";
import { addressOf, isRemote, proxyOf, type RemoteTarget, type ServerSettings } from "@/lib/inventory/records";
import { redactorFor } from "@/lib/inventory/redaction";
import { stepOfNetworkError } from "../channels/http-faults";
import { explainToAdmin, type Fault } from "../fault";

const WRONG_ENDPOINT = [400, 404, 405, 406];

function stepOf({ type, target }: ServerSettings, { step, kind, status, message, transcript }: Fault): Step {
  if (kind === "auth" || kind === "account") return "sign-in";
  if (step) return step;
  if (type === "openapi") return stepOfNetworkError(message) ?? (/HTTP \d{3}/.test(message) ? "http" : "listing");
  if (transcript?.isGreeted || kind === "loop") return "listing";
  if (status !== undefined) return "http";
  return kind === "ended" && !isRemote(target) ? "start" : "handshake";
}

function stepsOf({ type, target }: ServerSettings, failed: Step, { transcript }: Fault): Step[] {
  if (!isRemote(target)) return ["start", ...(failed === "install" ? [failed] : []), "handshake", "listing"];
  const url = URL.parse(addressOf(target));
  const way: Step[] = url && proxyFor(url, proxyOf(target)) ? ["proxy"] : ["lookup", "connect"];
  const toServer: Step[] = [...way, ...(url?.protocol === "https:" ? ["tls" as const] : []), "http"];
  // A token is fetched before anything is sent to the server.
  const isFirst = failed === "sign-in" && !transcript?.lines.some(({ kind }) => kind === "received");
  const steps: Step[] = isFirst ? ["sign-in", ...toServer] : [...toServer, "sign-in"];
  steps.push(...(type === "openapi" ? [] : ["handshake" as const]), "listing");
  return steps.includes(failed) ? steps : [failed, ...steps];
}

function remoteRemedy(
  { type }: ServerSettings,
  target: RemoteTarget,
  step: Step,
  { status }: Fault,
): Remedy | undefined {
  const url = URL.parse(addressOf(target));
  if (!url) return undefined;
  if (step === "proxy") return { label: "Connect without the proxy", patch: { proxy: NO_PROXY } };
  if ((step === "lookup" || step === "connect") && proxyOf(target) === NO_PROXY && proxyFor(url))
    return { label: "Use this machine's proxy", patch: { proxy: null } };
  if (step !== "http" || type === "openapi") return undefined;
  if (url.href === `${url.origin}/`) return { label: `Try ${url.origin}/mcp`, patch: { url: `${url.origin}/mcp` } };
  if (!WRONG_ENDPOINT.includes(status ?? 0)) return undefined;
  if (type === "sse") return { label: "Try Streamable HTTP", patch: { type: "http" } };
  return type === "http" && status !== 400 ? { label: "Try HTTP+SSE", patch: { type: "sse" } } : undefined;
}

function remedyOf(server: ServerSettings, step: Step, fault: Fault): Remedy | undefined {
  const { target, protocol } = server;
  if (fault.remedy) return fault.remedy;
  if (protocol !== "auto" && step === "handshake" && fault.kind === "nonsense")
    return { label: "Detect the protocol", patch: { protocol: "auto" } };
  return isRemote(target) ? remoteRemedy(server, target, step, fault) : undefined;
}

export function diagnose(server: ServerSettings, fault: Fault): Diagnosis | null {
  if (server.type === "plugin" || server.type === "fleet") return null;
  const step = stepOf(server, fault);
  const remedy = remedyOf(server, step, fault);
  const offered = JSON.stringify(remedy ?? null);
  return {
    time: new Date(fault.time).toISOString(),
    steps: stepsOf(server, step, fault),
    step,
    cause: explainToAdmin(server, fault),
    // It could only be shown with the secret, or applied without it.
    remedy: remedy && redactorFor(server.target).clean(offered) === offered ? remedy : null,
    transcript: fault.transcript?.lines ?? [],
  };
}
