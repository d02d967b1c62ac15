// Between a check and what its form holds.
import type { CheckPatch, CheckView } from "@/lib/contracts/check";
import { messageOf } from "@/lib/contracts/problem";
import { isObject, parseJson, stringifyJson, type JsonObject } from "@/lib/protocol/json";
import { ApiError } from "../data/api";
import { plural, toNumber } from "../format";

/** A saved check, or the call that is to become one. */
export type CheckBasis = Pick<CheckView, "server" | "route" | "tool" | "arguments"> & Partial<CheckView>;

export interface CheckValues {
  name: string;
  tool: string;
  arguments: string;
  expect: { contains: string; schema: string; maxMs: string };
  intervalSeconds: string;
  unattended: boolean;
}

const UNITS = [
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
  ["second", 1],
] as const;
const DEEPEST = 6;

export function describeInterval(seconds: number | null): string {
  if (seconds === null) return "On demand";
  const [unit, size] = UNITS.find(([, length]) => seconds % length === 0)!;
  return `Every ${seconds === size ? unit : plural(seconds / size, unit)}`;
}

export function toCheckValues({
  name,
  tool,
  arguments: given,
  expect,
  intervalSeconds,
  unattended,
}: CheckBasis): CheckValues {
  return {
    name: name ?? tool,
    tool,
    arguments: stringifyJson(given ?? {}, 2),
    expect: {
      contains: [expect?.contains ?? []].flat().join("\n"),
      schema: expect?.schema ? stringifyJson(expect.schema, 2) : "",
      maxMs: String(expect?.maxMs ?? ""),
    },
    intervalSeconds: String(intervalSeconds ?? ""),
    unattended: unattended ?? false,
  };
}

function readObject(field: string, text: string): JsonObject | undefined {
  try {
    const value = text.trim() ? parseJson(text) : undefined;
    if (value === undefined || isObject(value)) return value;
    throw new Error("it must be an object.");
  } catch (error) {
    const message = `This is not valid: ${messageOf(error)}`;
    throw new ApiError(message, 400, { [field]: message });
  }
}

export function toCheck(
  { name, tool, expect, intervalSeconds, unattended, ...values }: CheckValues,
  basis: CheckBasis,
): CheckPatch {
  // A text that the API was given may span lines.
  const isSameText = expect.contains === toCheckValues(basis).expect.contains;
  return {
    ...{ name, tool, unattended, server: basis.server, route: basis.route },
    arguments: readObject("arguments", values.arguments) ?? {},
    expect: {
      contains: isSameText ? basis.expect?.contains : expect.contains.split("\n").filter((line) => line.trim()),
      schema: readObject("expect.schema", expect.schema),
      maxMs: expect.maxMs.trim() ? toNumber(expect.maxMs) : undefined,
    },
    intervalSeconds: intervalSeconds ? Number(intervalSeconds) : null,
  };
}

/** A schema that asks for the same fields and types, whatever their values. */
export function shapeOf(value: unknown, depth = 0): JsonObject {
  if (value === null || depth > DEEPEST) return {};
  if (Array.isArray(value)) {
    const [first, ...others] = value.map((item) => shapeOf(item, depth + 1));
    const isUniform = first && others.every((shape) => stringifyJson(shape) === stringifyJson(first));
    return { type: "array", ...(isUniform && { items: first }) };
  }
  if (typeof value !== "object") return { type: typeof value };
  const properties = Object.entries(value).map(([name, one]) => [name, shapeOf(one, depth + 1)] as const);
  return { type: "object", required: Object.keys(value), properties: Object.fromEntries(properties) };
}
