import { CallToolResultSchema } from "@modelcontextprotocol/sdk/types.js";
import { messageOf } from "@/lib/contracts/problem";
import { isObject, objectOf, parseJson, stringifyJson, type JsonObject } from "@/lib/protocol/json";
import { jsonResult, textResult, toolError } from "@/lib/protocol/tool-results";
import { acceptDefinition } from "@/lib/upstream/catalog/definitions";
import { oversized } from "@/lib/upstream/fault";
import { faultsOf, readSchema, type CheckedSchema } from "./input-schema";
import type { Tool, ToolContext } from "./public";
import { thrownDetail, thrownMessage } from "./thrown";

/** A copy with nothing but plain JSON values in it. */
export function plainCopy<Value>(value: Value): Value {
  return JSON.parse(stringifyJson(value)) as Value;
}

/** Data may have a field named `content` too, so only what is a valid result counts as one. */
function isFullResult(value: unknown): value is JsonObject {
  if (!isObject(value) || !Array.isArray(value.content)) return false;
  const isOnlyResult = Object.keys(value).every((field) =>
    ["content", "structuredContent", "isError", "_meta"].includes(field),
  );
  return (isOnlyResult || value.content.length > 0) && CallToolResultSchema.safeParse(value).success;
}

function toResult(returned: unknown, maxBytes: number): JsonObject {
  if (returned === undefined) return { content: [] };
  const text = typeof returned === "string" ? returned : (stringifyJson(returned) as string | undefined);
  if (text === undefined) throw new Error("The tool returned something that is not JSON.");
  if (Buffer.byteLength(text) > maxBytes) throw new Error(oversized(maxBytes).message);
  if (typeof returned === "string") return textResult(returned);
  const value = parseJson(text);
  return isFullResult(value) ? value : jsonResult(value);
}

function faultList(heading: string, faults: string[]): JsonObject {
  return toolError([heading, ...faults.slice(0, 20)].join("\n"));
}

/** One tool of a plugin, checked when it is added. */
export class PluginTool {
  readonly definition: JsonObject;
  readonly #input: CheckedSchema;
  readonly #output: JsonObject | undefined;

  constructor(private readonly tool: Tool) {
    const { handler, inputSchema = { type: "object" }, outputSchema, ...described } = objectOf(tool);
    try {
      if (!described.name || typeof handler !== "function")
        throw new Error("it needs a name, and a function as handler");
      this.#input = readSchema(inputSchema, "input");
      this.#output = outputSchema === undefined ? undefined : readSchema(outputSchema, "output").json;
      const definition = acceptDefinition(
        "tools",
        plainCopy({ ...described, inputSchema: this.#input.json, outputSchema: this.#output }),
      );
      if (typeof definition === "string") throw new Error(definition);
      this.definition = definition;
    } catch (error) {
      throw new Error(
        `The tool "${typeof described.name === "string" ? described.name : ""}" is not valid: ${messageOf(error)}.`,
      );
    }
  }

  async run(args: JsonObject, context: ToolContext, maxBytes: number): Promise<JsonObject> {
    try {
      if (stringifyJson(args) !== JSON.stringify(args))
        return toolError("An integer is too large to pass on exactly. Send it as a string.");
      const checked = await this.#input.check(plainCopy(args));
      if (checked.faults) return faultList("Invalid arguments.", checked.faults);
      const result = toResult(await this.tool.handler(checked.value as JsonObject, context), maxBytes);
      // Clients refuse such a result with an error that does not say whose fault it is.
      const faults =
        this.#output && !result.isError ? faultsOf(this.#output, result.structuredContent ?? null, "result") : [];
      return faults.length > 0 ? faultList("The tool's result does not fit its output schema.", faults) : result;
    } catch (error) {
      if (!context.signal.aborted) context.log(`${this.tool.name} threw: ${thrownDetail(error)}`);
      return toolError(thrownMessage(error) || "The tool failed.");
    }
  }
}
