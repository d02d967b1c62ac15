import { ErrorCode, failure } from "@/lib/protocol/errors";
import { stringOf } from "@/lib/protocol/json";
import type { Failure, Outcome } from "@/lib/protocol/messages";
import { toolError } from "@/lib/protocol/tool-results";
import { explainToClient } from "@/lib/upstream/fault";
import type { RunningServers } from "@/lib/upstream/supervisor";
import { invalidParams, type Call, type Target } from "./call";
import type { EntryKind } from "./catalog/entry";
import type { RouteCatalog } from "./catalog/route-catalog";
import { SEARCH_TOOL } from "./catalog/search-mode";

/** A refusal may still have a target, for the log. */
export type Finding = { target: Target; refusal?: undefined } | { target?: Target; refusal: Failure };

export function withheld(kind: EntryKind, name: string): Failure {
  return invalidParams(`The ${kind} ${name} is new or has changed, and is withheld until an admin approves it.`);
}

/** Inside a `call_tool` the name is the model's input, so the model is shown what is wrong with it. */
export function refuseName({ isFromSearch }: Call, refusal: Failure): Outcome {
  const { code, message } = refusal.error;
  return isFromSearch && code === ErrorCode.invalidParams
    ? { result: toolError(`${message}\nFind tools with ${SEARCH_TOOL}.`) }
    : refusal;
}

/** A server that has never answered has no catalog, which is a better reason to give than "unknown". */
function explainUnknown(
  supervisor: RunningServers,
  routeCatalog: RouteCatalog,
  kind: EntryKind,
  name: string,
): Finding {
  const held = routeCatalog[`${kind}s`].getWithheld(name);
  if (held?.enabled) return { target: { server: held.server, ownName: held.ownName }, refusal: withheld(kind, name) };
  const server = routeCatalog.sources.find((one) => !one.catalog && name.startsWith(`${one.server.name}__`))?.server;
  const running = server && supervisor.get(server.id);
  if (!server || !running) return { refusal: invalidParams(`Unknown ${kind}: ${name}`) };
  const refusal = running.fault
    ? explainToClient(server, running.fault)
    : failure(ErrorCode.serverUnavailable, `Server "${server.name}" is still starting.`);
  return { target: { server }, refusal };
}

/** The server behind a tool's or a prompt's name. */
export function findNamed(
  supervisor: RunningServers,
  routeCatalog: RouteCatalog,
  kind: EntryKind,
  given: unknown,
): Finding {
  const name = stringOf(given);
  if (name === undefined) return { refusal: invalidParams(`"name" must be a string that names a ${kind}.`) };
  const entry = kind === "tool" ? routeCatalog.findTool(name) : routeCatalog.prompts.get(name);
  if (entry) return { target: { server: entry.server, ownName: entry.ownName, entry } };
  const { passThrough } = routeCatalog;
  return passThrough
    ? { target: { server: passThrough.server, ownName: name } }
    : explainUnknown(supervisor, routeCatalog, kind, name);
}
