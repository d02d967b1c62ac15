// Between a tool's rules on arguments and what their form holds. What the simple controls cannot say stays JSON.
import { ApiError } from "@/components/data/api";
import { toNumber } from "@/components/format";
import type { ToolRule } from "@/lib/contracts/route";
import type { ArgumentRule } from "@/lib/contracts/rules";
import {
  canonicalJson,
  isObject,
  listOf,
  objectOf,
  parseJson,
  stringifyJson,
  stringOf,
  type JsonObject,
} from "@/lib/protocol/json";

export interface Argument {
  name: string;
  description: string;
  /** Undefined where the tool does not say. */
  type: string | undefined;
  isOptional: boolean;
  /** A rule names it, but the tool does not take it. */
  isGone: boolean;
}

export interface ArgumentValues {
  source: "caller" | "default" | "fixed";
  value: string;
  limit: "none" | "folders" | "choices" | "range" | "pattern" | "schema";
  folders: string;
  /** The choices, the pattern or the schema. */
  text: string;
  minimum: string;
  maximum: string;
}

export interface ConditionValues {
  /** Empty for none. */
  test: "" | "above" | "below" | "is" | "is not" | "matches" | "schema";
  argument: string;
  text: string;
}

export interface RuleValues {
  arguments: Record<string, ArgumentValues>;
  condition: ConditionValues;
}

export const NO_RULE: ArgumentValues = {
  source: "caller",
  value: "",
  limit: "none",
  folders: "",
  text: "",
  minimum: "",
  maximum: "",
};

const linesOf = (text: string): string[] => text.split("\n").flatMap((line) => line.trim() || []);

function valueOf(text: string, type: string | undefined): unknown {
  try {
    return type === "string" ? text : parseJson(text);
  } catch {
    return text;
  }
}

function textOf(value: unknown, type: string | undefined): string {
  return typeof value === "string" && valueOf(value, type) === value ? value : stringifyJson(value);
}

function readSchema(text: string, field: string): JsonObject {
  const value = valueOf(text, undefined);
  const message = "This must be a JSON object.";
  if (!isObject(value)) throw new ApiError(message, 400, { [field]: message });
  return value;
}

function schemaOf({ limit, text, minimum, maximum }: ArgumentValues, { name, type }: Argument): JsonObject | undefined {
  const bounds = Object.entries({ minimum, maximum }).filter(([, bound]) => bound.trim());
  if (limit === "range")
    return bounds.length > 0
      ? Object.fromEntries(bounds.map(([keyword, bound]) => [keyword, toNumber(bound)]))
      : undefined;
  if (!text.trim() || limit === "none" || limit === "folders") return undefined;
  if (limit === "choices") return { enum: linesOf(text).map((line) => valueOf(line, type)) };
  return limit === "pattern" ? { pattern: text } : readSchema(text, `arguments.${name}.schema`);
}

function conditionOf({ test, argument, text }: ConditionValues, all: Argument[]): JsonObject | undefined {
  if (!test || !text.trim()) return undefined;
  if (test === "schema") return readSchema(text, "approvalWhen");
  const value = valueOf(text, all.find(({ name }) => name === argument)?.type);
  const tests = {
    above: { exclusiveMinimum: toNumber(text) },
    below: { exclusiveMaximum: toNumber(text) },
    is: { const: value },
    "is not": { not: { const: value } },
    matches: { pattern: text },
  };
  // A call that leaves the argument out does not have that value either.
  return { properties: { [argument]: tests[test] }, ...(test !== "is not" && { required: [argument] }) };
}

/** The first of the forms that gives the saved schema back. */
function simplest<Form>(forms: Form[], saved: JsonObject, write: (form: Form) => unknown): Form | undefined {
  return forms.find((form) => canonicalJson([write(form)]) === canonicalJson([saved]));
}

function toArgumentValues({ fixed, default: usual, schema, within }: ArgumentRule, argument: Argument): ArgumentValues {
  const value = fixed ?? usual;
  const base: ArgumentValues = {
    ...NO_RULE,
    source: fixed !== undefined ? "fixed" : usual !== undefined ? "default" : "caller",
    value: value === undefined ? "" : textOf(value, argument.type),
    limit: within ? "folders" : "none",
    folders: within?.join("\n") ?? "",
  };
  if (!schema) return base;
  const [minimum = "", maximum = ""] = [schema.minimum, schema.maximum].map((one) =>
    typeof one === "number" ? String(one) : "",
  );
  const forms: ArgumentValues[] = [
    {
      ...base,
      limit: "choices",
      text: listOf(schema.enum)
        .map((one) => textOf(one, argument.type))
        .join("\n"),
    },
    { ...base, limit: "range", minimum, maximum },
    { ...base, limit: "pattern", text: stringOf(schema.pattern) ?? "" },
  ];
  return (
    simplest(forms, schema, (form) => schemaOf(form, argument)) ?? {
      ...base,
      limit: "schema",
      text: stringifyJson(schema, 2),
    }
  );
}

function toConditionValues(saved: JsonObject | undefined, all: Argument[]): ConditionValues {
  const [argument = all[0]?.name ?? "", given] = Object.entries(objectOf(saved?.properties))[0] ?? [];
  if (!saved) return { test: "", argument, text: "" };
  const own = objectOf(given);
  const value =
    own.exclusiveMinimum ?? own.exclusiveMaximum ?? own.const ?? objectOf(own.not).const ?? own.pattern ?? "";
  const text = textOf(value, all.find(({ name }) => name === argument)?.type);
  const forms = (["above", "below", "is", "is not", "matches"] as const).map((test) => ({ test, argument, text }));
  return (
    simplest(forms, saved, (form) => conditionOf(form, all)) ?? {
      test: "schema",
      argument,
      text: stringifyJson(saved, 2),
    }
  );
}

export function toRuleValues(rule: ToolRule, all: Argument[]): RuleValues {
  const saved = new Map(Object.entries(rule.arguments ?? {}));
  return {
    arguments: Object.fromEntries(all.map((one) => [one.name, toArgumentValues(saved.get(one.name) ?? {}, one)])),
    condition: toConditionValues(rule.approvalWhen, all),
  };
}

/** Throws for JSON that cannot be read. */
export function toRules(values: RuleValues, all: Argument[]): Pick<ToolRule, "arguments" | "approvalWhen"> {
  const rules = all.map((argument): [string, ArgumentRule] => {
    const own = values.arguments[argument.name] ?? NO_RULE;
    const value = valueOf(own.value, argument.type);
    if (own.source === "fixed") return [argument.name, { fixed: value }];
    const [schema, within] = [schemaOf(own, argument), linesOf(own.folders)];
    return [
      argument.name,
      {
        ...(own.source === "default" && { default: value }),
        ...(schema && { schema }),
        ...(within.length > 0 && { within }),
      },
    ];
  });
  return {
    arguments: Object.fromEntries(rules.filter(([, rule]) => Object.keys(rule).length > 0)),
    approvalWhen: conditionOf(values.condition, all),
  };
}
