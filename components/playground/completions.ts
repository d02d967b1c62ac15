import type { PlaygroundOutcome } from "@/lib/contracts/playground";
import { listOf, objectOf, stringOf, without, type JsonObject } from "@/lib/protocol/json";
import { api } from "../data/api";
import type { Suggest } from "../schema-form/suggestions";
import type { Subject, Target } from "./subject";

/** Only prompts and resource templates have completions. `values` are the other fields, which may narrow them. */
export function suggesterFor(target: Target, { kind, name }: Subject, values: JsonObject): Suggest | undefined {
  if (kind !== "prompts" && kind !== "resourceTemplates") return undefined;
  const ref = kind === "prompts" ? { type: "ref/prompt", name } : { type: "ref/resource", uri: name };
  return async (field, value, signal) => {
    const params = { ref, argument: { name: field, value }, context: { arguments: without(values, field) } };
    const { result } = await api<PlaygroundOutcome>(
      "POST",
      "/playground",
      { ...target, method: "completion/complete", params },
      { signal },
    );
    return listOf(objectOf(result?.completion).values).flatMap((one) => stringOf(one) ?? []);
  };
}
