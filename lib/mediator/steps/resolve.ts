import { methodNotFound } from "@/lib/protocol/errors";
import { isObject, type JsonObject } from "@/lib/protocol/json";
import type { Outcome } from "@/lib/protocol/messages";
import { toolError } from "@/lib/protocol/tool-results";
import { invalidParams, resolvedTo, type Call, type CallStep, type Forward, type ResolvedCall } from "../call";
import type { EntryKind } from "../catalog/entry";
import { SEARCH_TOOL } from "../catalog/search-mode";
import { complete } from "../completions";
import { findNamed, refuseName } from "../find-named";
import type { StepParts } from "../parts";
import { foldName } from "@/lib/protocol/spelling";

/** A server that ignores letter case would take `Name` over the `name` that the route's rules have seen. */
function misspeltParameter(params: JsonObject): string | undefined {
  for (const key in params)
    if (key !== "name" && key !== "arguments" && key !== "_meta" && /^(name|arguments)$/.test(foldName(key)))
      return key;
  return undefined;
}

function byName({ supervisor }: StepParts, kind: EntryKind, call: Call, next: Forward): Outcome | Promise<Outcome> {
  const { params, routeCatalog, isFromSearch } = call;
  if (isFromSearch && typeof params.name !== "string")
    return { result: toolError(`"name" must be the name of a tool from ${SEARCH_TOOL}.`) };
  const misspelt = misspeltParameter(params);
  if (misspelt) return invalidParams(`"${misspelt}" is not a parameter of ${call.method}.`);
  const { target, refusal } = findNamed(supervisor, routeCatalog, kind, params.name);
  call.notes.target = target;
  if (refusal) return refuseName(call, refusal);
  if (isFromSearch && !isObject(params.arguments)) return { result: toolError('"arguments" must be an object.') };
  return next(resolvedTo(call, target, target.ownName === params.name ? params : { ...params, name: target.ownName }));
}

/** Finds the server that a request is for. A resource that nobody lists may be asked of several in turn. */
export function resolve(parts: StepParts): CallStep<Call, ResolvedCall> {
  const { resources, skills, subscriptions, tasks } = parts;
  return (call, next) => {
    switch (call.method) {
      case "tools/call":
        return byName(parts, "tool", call, next);
      case "prompts/get":
        return byName(parts, "prompt", call, next);
      case "resources/read":
        return resources.read(call, next);
      case "skills/list":
      case "skills/get":
      case "resources/directory/read":
        return skills.answer(call, next);
      case "resources/subscribe":
        return subscriptions.subscribe(call);
      case "resources/unsubscribe":
        return subscriptions.unsubscribe(call);
      case "completion/complete":
        return complete(parts, call, next);
      case "tasks/list":
        return tasks.list(call, next);
      case "tasks/get":
      case "tasks/result":
      case "tasks/update":
      case "tasks/cancel":
        return tasks.forward(call, next);
      default: {
        const server = call.routeCatalog.passThrough?.server;
        return server ? next(resolvedTo(call, { server }, call.params)) : methodNotFound(call.method);
      }
    }
  };
}
