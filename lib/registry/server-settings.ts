import { fieldProblem } from "@/lib/contracts/problem";
import { MASK } from "@/lib/contracts/mask";
import { type ServerPatch } from "@/lib/contracts/server";
import { isPersonal } from "@/lib/contracts/server-auth";
import { settleAuth } from "./auth-settings";
import { authOf, isStdio, type RemoteTarget, type ServerSettings, type StdioTarget, type Target } from "./records";
import { unmaskUrl } from "./secret-masks";

export const SERVER_DEFAULTS = {
  description: "",
  enabled: true,
  protocol: "auto",
  isolation: "caller",
  forwardRoots: true,
  timeoutMs: 300_000,
  idleMs: 600_000,
} as const;

/** Merges by name. What an edit leaves out or sends back masked is kept; null removes. */
function mergeSecrets(
  field: "env" | "headers",
  saved: Record<string, string>,
  patch: ServerPatch,
): Record<string, string> {
  const fold = (name: string): string => (field === "headers" ? name.toLowerCase() : name);
  const merged = new Map(Object.entries(saved).map((entry) => [fold(entry[0]), entry]));
  for (const [name, value] of Object.entries(patch[field] ?? {})) {
    if (value === null) merged.delete(fold(name));
    else if (value !== MASK) merged.set(fold(name), [name, value]);
    else if (!merged.has(fold(name))) throw fieldProblem(`${field}.${name}`, "This is the mask; give the real value.");
  }
  return Object.fromEntries(merged.values());
}

function refuseFields(patch: ServerPatch, fields: Array<keyof ServerPatch>, reason: string): void {
  const isGiven = (value: unknown): boolean => value != null && Object.keys(value).length > 0;
  const stray = fields.find((field) => isGiven(patch[field]));
  if (stray) throw fieldProblem(stray, reason);
}

function stdioTarget(patch: ServerPatch, saved?: StdioTarget): StdioTarget {
  refuseFields(
    patch,
    ["url", "headers", "auth"],
    "A server has a command or a URL, not both. This is for remote servers.",
  );
  const command = patch.command ?? saved?.command;
  if (!command) throw fieldProblem("command", "A stdio server needs a command.");
  const cwd = patch.cwd === undefined ? saved?.cwd : patch.cwd;
  return {
    command,
    args: patch.args ?? saved?.args ?? [],
    env: mergeSecrets("env", saved?.env ?? {}, patch),
    cwd: cwd || null,
  };
}

function remoteTarget(patch: ServerPatch, saved?: RemoteTarget): RemoteTarget {
  refuseFields(
    patch,
    ["command", "args", "env", "cwd"],
    "This is for stdio servers; a remote one has a URL and headers.",
  );
  const url = patch.url === undefined ? saved?.url : unmaskUrl(patch.url, saved?.url);
  if (!url) throw fieldProblem("url", patch.type ? "A remote server needs a URL." : "Give a URL or a command.");
  const auth = settleAuth(patch.auth, saved?.auth);
  return { url, headers: mergeSecrets("headers", saved?.headers ?? {}, patch), ...(auth && { auth }) };
}

function chooseTarget(patch: ServerPatch, saved?: Target): Target {
  const savedStdio = saved && isStdio(saved) ? saved : undefined;
  const savedRemote = saved && !isStdio(saved) ? saved : undefined;
  const local = patch.type ? patch.type === "stdio" : Boolean(patch.command ?? (!patch.url && savedStdio));
  return local ? stdioTarget(patch, savedStdio) : remoteTarget(patch, savedRemote);
}

/** The settings that result from applying an edit to a saved server, or to the defaults. */
export function settleServer(name: string, patch: ServerPatch, saved?: ServerSettings): ServerSettings {
  const base = saved ?? SERVER_DEFAULTS;
  const target = chooseTarget(patch, saved?.target);
  const keptType = saved?.type === "stdio" ? null : (saved?.type ?? null);
  const isolation = patch.isolation ?? base.isolation;
  if (isolation === "shared" && isPersonal(authOf({ target })))
    throw fieldProblem(
      "isolation",
      "Each caller has its own credentials for this server, so they cannot share a connection.",
    );
  return {
    name,
    description: patch.description ?? base.description,
    enabled: patch.enabled ?? base.enabled,
    type: isStdio(target) ? "stdio" : patch.type === undefined ? keptType : patch.type,
    target,
    protocol: patch.protocol ?? base.protocol,
    isolation,
    forwardRoots: patch.forwardRoots ?? base.forwardRoots,
    timeoutMs: patch.timeoutMs ?? base.timeoutMs,
    idleMs: patch.idleMs ?? base.idleMs,
  };
}
