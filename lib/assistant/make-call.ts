// One call that the model asked for.
import type { ToolResultPart } from "ai";
import type { AssistantCall, AssistantEvent } from "@/lib/contracts/assistant";
import type { PlaygroundEvent, PlaygroundOutcome } from "@/lib/contracts/playground";
import type { Entry } from "@/lib/mediator/catalog/entry";
import { appUriOf } from "@/lib/protocol/apps";
import type { Cancellation } from "@/lib/protocol/cancellation";
import { isObject, objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import { toolError } from "@/lib/protocol/tool-results";
import { newToken } from "@/lib/store/tokens";
import type { WantedCall } from "./model-step";
import { resultText, shorten } from "./result-text";
import { RESULT_READER, type ModelTool, type Toolbox } from "./toolbox";

export interface CallParts {
  toolbox: Toolbox;
  cancellation: Cancellation;
  send: (event: AssistantEvent) => void;
  decisionOn: (id: string, tool: string) => Promise<boolean | undefined>;
  call: (params: JsonObject, watch: (event: PlaygroundEvent) => void) => Promise<PlaygroundOutcome>;
}

export function resultPart({ toolCallId, toolName }: WantedCall, value: string, isError: boolean): ToolResultPart {
  return { type: "tool-result", toolCallId, toolName, output: { type: isError ? "error-text" : "text", value } };
}

function waitsAs({ definition }: Entry): AssistantCall["waitsAs"] {
  const { readOnlyHint, destructiveHint } = objectOf(definition.annotations);
  if (readOnlyHint === true) return null;
  return destructiveHint === true ? "destructive" : "unmarked";
}

/** The provider packages have already rounded such a number, so a call with it could hit another record. */
function hasRoundedInteger(value: unknown): boolean {
  if (typeof value === "number") return Number.isInteger(value) && !Number.isSafeInteger(value);
  return typeof value === "object" && value !== null && Object.values(value).some(hasRoundedInteger);
}

function faultIn({ fault, input }: WantedCall, args: JsonObject): string | undefined {
  if (fault || !isObject(input)) return fault ?? "The arguments must be an object.";
  return hasRoundedInteger(args) ? "An integer is too large to pass on exactly. Send it as a string." : undefined;
}

async function search(toolbox: Toolbox, { query }: JsonObject): Promise<JsonObject> {
  const found = await toolbox.find(stringOf(query) ?? "");
  const lines = found.map(({ name, description }) => `${name}: ${shorten(description, 200).split("\n")[0]}`);
  return { content: [{ type: "text", text: lines.join("\n") || "No tool matches. Try other words." }] };
}

export async function makeCall(parts: CallParts, wanted: WantedCall, tool?: ModelTool): Promise<ToolResultPart> {
  const [{ toolbox, send }, input] = [parts, objectOf(wanted.input)];
  const [id, args, entry] = [newToken(), tool?.toArguments(input) ?? input, tool?.entry];
  const fault = faultIn(wanted, args);
  const waits = entry && !fault ? waitsAs(entry) : null;
  const name = entry?.name ?? wanted.toolName;
  send({
    type: "call",
    id,
    name,
    arguments: args,
    server: entry?.server.name ?? null,
    appUri: entry && appUriOf(entry.definition),
    waitsAs: waits,
  });

  if (waits) {
    const approved = await parts.decisionOn(id, name);
    send({ type: "decided", id, approved: approved === true });
    const why = approved === false ? "The user declined this call" : "The user did not answer in time";
    if (!approved) return resultPart(wanted, `${why}, so it was not made. Do not try it again.`, true);
  }
  if (entry) toolbox.keep(entry);
  const watch = (event: PlaygroundEvent): void => send({ type: "call-event", id, event });
  const outcome =
    (entry ?? tool === RESULT_READER) && !fault
      ? await parts.call({ name, arguments: args }, watch)
      : { result: fault ? toolError(fault) : await search(toolbox, args), durationMs: 0 };
  watch({ type: "outcome", ...outcome });
  const { text, isError } = resultText(outcome);
  return resultPart(wanted, text, isError);
}
