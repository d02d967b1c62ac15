// Turns the fields of an operation's query or body into flags, and what was typed back into values.
import { readFileSync } from "node:fs";
import { InvalidArgumentError, Option } from "commander";
import { z } from "zod";
import { messageOf } from "@/lib/contracts/problem";
import { isObject, listOf, objectOf, parseJson, stringOf, type JsonObject } from "@/lib/protocol/json";
import { Failure } from "../failure";

export interface Field {
  name: string;
  /** Without the alternative of null. */
  schema: JsonObject;
  isRequired: boolean;
}

function withoutNull({ anyOf, type, ...schema }: JsonObject): JsonObject {
  const [only, other] = listOf(anyOf).filter((one) => objectOf(one).type !== "null");
  const own = [type].flat().find((one) => one !== "null");
  return only
    ? { ...withoutNull(objectOf(other && objectOf(only).type !== "string" ? {} : only)), ...schema }
    : { type: own, ...schema };
}

export function fieldsOf(schema: z.ZodType | undefined): Field[] {
  const { properties = {}, required = [] } = schema
    ? z.toJSONSchema(schema, { io: "input", unrepresentable: "any" })
    : {};
  return Object.entries(properties)
    .map(([name, one]) => ({ name, schema: withoutNull(objectOf(one)), isRequired: required.includes(name) }))
    .filter(({ schema: { readOnly } }) => !readOnly);
}

export function readFile(path: string): Buffer {
  try {
    return readFileSync(path === "-" ? 0 : path);
  } catch (error) {
    throw new Failure("usage", `${path} cannot be read. ${messageOf(error)}`);
  }
}

/** `@FILE` reads a file, and `-` the standard input. */
export function readJsonObject(given: string): JsonObject {
  const text = given === "-" || given.startsWith("@") ? readFile(given.replace(/^@/, "")).toString() : given;
  let value: unknown;
  try {
    value = parseJson(text.replace(/^\uFEFF/, ""));
  } catch (error) {
    throw new Failure("usage", `This is not valid JSON. ${messageOf(error)}`);
  }
  if (!isObject(value)) throw new Failure("usage", "Give a JSON object, in braces.");
  return value;
}

export function addPair(pair: string, pairs: Record<string, string> = {}): Record<string, string> {
  const at = pair.indexOf("=");
  if (at < 1) throw new InvalidArgumentError("Write it as NAME=VALUE.");
  return { ...pairs, [pair.slice(0, at)]: pair.slice(at + 1) };
}

function toNumber(text: string): number {
  if (!text.trim() || Number.isNaN(Number(text))) throw new InvalidArgumentError("Give a number.");
  return Number(text);
}

/** A flag that is repeated is also taken in the singular, as in `--header`. */
function withSingular(option: Option, name: string): Option[] {
  if (!name.endsWith("s")) return [option];
  const singular = new Option(option.flags.replace("s <", " <")).hideHelp();
  return [option, Object.assign(singular, { parseArg: option.parseArg?.bind(option), attributeName: () => name })];
}

export function optionsFor({ name, schema }: Field): Option[] {
  const flag = `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  const help = (stringOf(schema.description) ?? "").replace(/;? null .*| Null .*/, ".").replace(/\.\.$/, ".");
  const option = (value: string, more = ""): Option => new Option(`${flag} <${value}>`, `${help} ${more}`.trim());
  const typeIn = (inner: unknown): unknown => withoutNull(objectOf(inner)).type;
  if (schema.type === "boolean") return [new Option(flag, help), new Option(`--no-${flag.slice(2)}`)];
  if (Array.isArray(schema.enum)) return [option("word").choices(schema.enum as string[])];
  if (schema.type === "string") return [option("text")];
  if (schema.type === "number" || schema.type === "integer") return [option("number").argParser(toNumber)];
  if (schema.type === "array" && typeIn(schema.items) === "string") {
    // A program's argument may have a comma of its own.
    const split = (text: string): string[] => (name === "args" ? [text] : text.split(",").filter(Boolean));
    return withSingular(
      option("list", "May be repeated.").argParser((text, all: string[] = []) => [...all, ...split(text)]),
      name,
    );
  }
  if (typeIn(schema.additionalProperties) === "string")
    return withSingular(option("name=value", "May be repeated.").argParser(addPair), name);
  return [option("json").argParser(readJsonObject)];
}
