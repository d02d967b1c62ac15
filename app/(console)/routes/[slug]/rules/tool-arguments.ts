import { shapeOf } from "@/components/schema-form/shape";
import type { ToolRule } from "@/lib/contracts/route";
import { stringOf, type JsonObject } from "@/lib/protocol/json";
import type { Argument } from "./rule-values";

/** Those that the tool takes, and then those that only a rule still names. */
export function argumentsOf(inputSchema: JsonObject, rule: ToolRule): Argument[] {
  const shape = shapeOf(inputSchema, inputSchema);
  const own = (shape.kind === "object" ? shape.properties : []).map(({ name, schema, isRequired }): Argument => {
    const { description, type } = shapeOf(schema, inputSchema).schema;
    const [only] = [type].flat().filter((one) => one !== "null");
    return {
      name,
      description: stringOf(description) ?? "",
      type: stringOf(only),
      isOptional: !isRequired,
      isGone: false,
    };
  });
  const others = Object.keys(rule.arguments ?? {}).filter((name) => !own.some((one) => one.name === name));
  return [
    ...own,
    ...others.map((name) => ({
      name,
      description: "",
      type: undefined,
      isOptional: true,
      isGone: "properties" in inputSchema,
    })),
  ];
}
