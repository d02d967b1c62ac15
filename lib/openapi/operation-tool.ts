// An operation as a tool: its definition, and where each argument goes.
import { isObject, listOf, objectOf, stringOf, without, type JsonObject } from "@/lib/protocol/json";
import type { Description } from "./description";
import { FORM, inputsOf, isJsonType, MULTIPART, type Body, type Operation, type Parameter } from "./operations";
import { combine, isBytesType, SchemaWriter } from "./schemas";

export interface OperationTool extends Pick<Operation, "name" | "method" | "path"> {
  definition: JsonObject;
  /** By the name of the argument. */
  parameters: Map<string, Parameter>;
  body?: Pick<Body, "mediaType" | "required" | "encoding"> & {
    schema: JsonObject;
    /** The argument that holds the whole body. Without one, its fields are arguments themselves. */
    argument?: string;
  };
  accept: string;
}

const PORTABLE_KEY = /^[\w.-]{1,64}$/;
const DESCRIPTION_CHARS = 1500;
const TRANSPORT_HEADERS =
  /^(accept|authorization|connection|content-(length|type)|cookie|expect|host|keep-alive|te|transfer-encoding|upgrade)$/i;

function describe({ given, method, path }: Operation): string {
  const [summary = "", text = ""] = [stringOf(given.summary)?.trim(), stringOf(given.description)?.trim()];
  const prose = text.startsWith(summary) ? text : [summary, text].filter(Boolean).join("\n\n");
  const cut = prose.length > DESCRIPTION_CHARS ? `${prose.slice(0, DESCRIPTION_CHARS).toWellFormed()}…` : prose;
  return [`${given.deprecated === true ? "Deprecated. " : ""}${cut}`.trim(), `${method} ${path}`]
    .filter(Boolean)
    .join("\n\n");
}

/** What HTTP promises for each method (RFC 9110 §9.2). A POST promises nothing. */
function annotate({ method }: Operation): JsonObject {
  if (["GET", "HEAD", "OPTIONS"].includes(method))
    return { readOnlyHint: true, idempotentHint: true, openWorldHint: true };
  return {
    readOnlyHint: false,
    ...(method !== "POST" && { destructiveHint: true }),
    idempotentHint: method === "PUT" || method === "DELETE",
    openWorldHint: true,
  };
}

/** Some model providers refuse names such as `filter[name]` or `$top`. */
function argumentName({ name, location }: Parameter, taken: { has(name: string): boolean }): string {
  const plain =
    name
      .replace(/[^\w.-]+/g, "_")
      .replace(/^_+|_+$/g, "")
      .slice(0, 56) || location;
  let free = PORTABLE_KEY.test(name) && name !== "__proto__" ? name : plain;
  for (let count = 1; taken.has(free); count++) free = `${plain}_${location}${count > 1 ? count : ""}`;
  return free;
}

/** One object schema for an `allOf` of objects, which is how descriptions spell inheritance. */
function flatten(schema: JsonObject): JsonObject {
  const parts = listOf(schema.allOf).map((part) => flatten(objectOf(part)));
  if (parts.length === 0 || parts.some((part) => part.$ref ?? part.anyOf ?? part.oneOf ?? part.allOf)) return schema;
  return [...parts, without(schema, "allOf")].reduce(combine);
}

function canSpread(schema: JsonObject, taken: Map<string, unknown>): boolean {
  const names = Object.keys(objectOf(schema.properties));
  const isPlain = !(schema.anyOf ?? schema.oneOf ?? schema.allOf) && !isObject(schema.additionalProperties);
  return isPlain && names.length > 0 && names.every((name) => PORTABLE_KEY.test(name) && !taken.has(name));
}

function acceptOf(description: Description, { given }: Operation): string {
  const offered = description.isSwagger
    ? listOf(given.produces ?? description.root.produces).map(String)
    : Object.values(objectOf(given.responses)).flatMap((response) => Object.keys(objectOf(objectOf(response).content)));
  return `${offered.find((type) => isJsonType(type) && /^[\w./+-]+$/.test(type)) ?? "application/json"}, */*;q=0.5`;
}

/** `isFixed` names the parameters that the admin's settings supply, which no caller may see or replace. */
export function toolOf(
  description: Description,
  operation: Operation,
  isFixed: (parameter: Parameter) => boolean,
): OperationTool {
  const [writer, inputs] = [new SchemaWriter(description), inputsOf(description, operation)];
  const [parameters, properties, required] = [
    new Map<string, Parameter>(),
    new Map<string, unknown>(),
    [] as unknown[],
  ];
  for (const parameter of inputs.parameters) {
    if (isFixed(parameter) || (parameter.location === "header" && TRANSPORT_HEADERS.test(parameter.name))) continue;
    const name = argumentName(parameter, parameters);
    parameters.set(name, parameter);
    properties.set(name, {
      ...writer.write(parameter.schema, `${parameter.place}.schema`),
      ...(parameter.description && { description: parameter.description }),
    });
    if (parameter.required) required.push(name);
  }

  let body: OperationTool["body"];
  if (inputs.body) {
    const { mediaType, description: text, place } = inputs.body;
    const isStructured = isJsonType(mediaType) || mediaType === FORM || mediaType === MULTIPART;
    const written = flatten(writer.write(inputs.body.schema, place));
    const raw: JsonObject = {
      type: "string",
      contentMediaType: mediaType,
      ...(isBytesType(mediaType) && { contentEncoding: "base64" }),
    };
    const schema = isStructured || written.type === "string" ? written : raw;
    const argument = canSpread(schema, parameters) ? undefined : parameters.has("body") ? "request_body" : "body";
    body = { mediaType, required: inputs.body.required, encoding: inputs.body.encoding, schema, argument };
    const added = argument
      ? { [argument]: { ...schema, ...(text && { description: text }) } }
      : objectOf(schema.properties);
    for (const [name, child] of Object.entries(added)) properties.set(name, child);
    if (body.required)
      required.push(
        ...(argument ? [argument] : listOf(schema.required).filter((name) => properties.has(String(name)))),
      );
  }

  const { name, method, path, given } = operation;
  const $defs = writer.definitions();
  const inputSchema = {
    type: "object",
    properties: Object.fromEntries(properties),
    ...(required.length > 0 && { required }),
    ...($defs && { $defs }),
  };
  const title = stringOf(given.summary)?.trim();
  const definition = {
    name,
    ...(title && title.length <= 100 && { title }),
    description: describe(operation),
    inputSchema,
    annotations: annotate(operation),
  };
  return { name, method, path, definition, parameters, body, accept: acceptOf(description, operation) };
}
