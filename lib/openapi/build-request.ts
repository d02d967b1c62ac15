import { isObject, listOf, objectOf, stringifyJson, stringOf, type JsonObject } from "@/lib/protocol/json";
import type { OperationTool } from "./operation-tool";
import { FORM, isJsonType, MULTIPART } from "./operations";
import { headerOf, pairsOf, pathPartOf, textOf } from "./styles";

export interface ApiRequest {
  method: string;
  url: URL;
  headers: Record<string, string>;
  body?: string | Buffer;
}

/** The arguments cannot be made into a request. The message is for the model. */
export class BadArguments extends Error {}

type Body = NonNullable<OperationTool["body"]>;

function bytesOf(name: string, value: unknown): Buffer<ArrayBuffer> {
  if (typeof value !== "string" || !/^[\w+/\s-]*={0,2}\s*$/.test(value))
    throw new BadArguments(`${name} must be base64.`);
  return Buffer.from(value, "base64");
}

function isBinary(schema: unknown): boolean {
  return objectOf(schema).contentEncoding === "base64" || objectOf(objectOf(schema).items).contentEncoding === "base64";
}

async function encodeMultipart(
  { schema, encoding }: Body,
  fields: Array<[string, unknown]>,
): Promise<[string, Buffer]> {
  const form = new FormData();
  for (const [name, value] of fields) {
    const isFile = isBinary(objectOf(schema.properties)[name]);
    const { style, explode } = objectOf(encoding[name]);
    // It may be a list or a pattern, which says nothing of this file.
    const type = /^[\w.+-]+\/[\w.+-]+$/.exec(stringOf(objectOf(encoding[name]).contentType) ?? "")?.[0];
    const isJoined = !isFile && explode === false && Array.isArray(value);
    const parts = isJoined ? [headerOf({ name, style: stringOf(style) ?? "form", explode }, value)] : [value].flat();
    for (const one of parts) form.append(name, isFile ? new File([bytesOf(name, one)], name, { type }) : textOf(one));
  }
  const encoded = new Response(form);
  return [encoded.headers.get("content-type")!, Buffer.from(await encoded.arrayBuffer())];
}

async function encodeBody(body: Body, value: unknown): Promise<[string, string | Buffer]> {
  const { mediaType, schema, encoding } = body;
  if (isJsonType(mediaType)) return [mediaType, stringifyJson(value)];
  if (mediaType !== FORM && mediaType !== MULTIPART)
    return [mediaType, isBinary(schema) ? bytesOf("The body", value) : textOf(value)];
  if (!isObject(value)) throw new BadArguments("The body must be an object of form fields.");
  const fields = Object.entries(value).filter(([, one]) => one !== null);
  if (mediaType === MULTIPART) return encodeMultipart(body, fields);
  const pairs = fields.flatMap(([name, one]) => {
    const { style, explode } = objectOf(encoding[name]);
    const usual = isObject(one) && explode === undefined ? "json" : "form";
    return pairsOf(
      { name, style: stringOf(style) ?? usual, explode: (explode ?? (style ?? "form") === "form") === true },
      one,
    );
  });
  return [mediaType, pairs.join("&")];
}

/** Types and ranges are left to the API, whose own answer says best what it takes. Nothing is dropped in silence. */
function check({ definition, body }: OperationTool, args: JsonObject): void {
  const { properties, required } = objectOf(definition.inputSchema);
  const known = Object.keys(objectOf(properties));
  const missing = listOf(required)
    .map(String)
    .filter((name) => !Object.hasOwn(args, name));
  if (missing.length > 0) throw new BadArguments(`These are required: ${missing.join(", ")}.`);
  const takesAny = body && !body.argument && body.schema.additionalProperties === true;
  const unknown = takesAny ? [] : Object.keys(args).filter((name) => !known.includes(name));
  if (unknown.length > 0)
    throw new BadArguments(`These are not known: ${unknown.join(", ")}. It takes ${known.join(", ") || "none"}.`);
}

export async function buildRequest(tool: OperationTool, args: JsonObject, base: URL): Promise<ApiRequest> {
  check(tool, args);
  const [inPath, headers] = [new Map<string, string>(), { accept: tool.accept } as Record<string, string>];
  const [query, cookies]: [string[], string[]] = [[], []];
  const fixedKeys = [...base.searchParams.keys()];
  for (const [name, parameter] of tool.parameters) {
    const value = Object.hasOwn(args, name) ? args[name] : undefined;
    if (value == null && parameter.required) throw new BadArguments(`${name} cannot be null.`);
    if (value == null) continue;
    if (parameter.location === "path") inPath.set(parameter.name, pathPartOf(parameter, value));
    else if (parameter.location === "header") headers[parameter.name.toLowerCase()] = headerOf(parameter, value);
    else (parameter.location === "query" ? query : cookies).push(...pairsOf(parameter, value));
    if (parameter.location === "header" && /[^\t\x20-\x7e\xa0-\xff]/.test(headers[parameter.name.toLowerCase()]!))
      throw new BadArguments(`${name} goes into a header, so it must be one line of Latin-1 text.`);
  }
  if (cookies.length > 0) headers.cookie = cookies.join("; ");
  // An exploded object could otherwise bring any key.
  const taken = query.find((pair) => fixedKeys.includes(decodeURIComponent(pair.split("=")[0]!)));
  if (taken) throw new BadArguments(`${taken.split("=")[0]} is set by the gateway.`);

  // Some descriptions tell operations on one path apart by a fragment or a fixed query.
  const [template = "", fixedQuery] = tool.path.split("#")[0]!.split("?");
  const fill = (part = ""): string => part.replace(/\{([^{}]+)\}/g, (_all, name: string) => inPath.get(name) ?? "");
  const segments = template.split("/").map((segment) => {
    const filled = fill(segment);
    // Any of these would lead to another operation than the one that was allowed.
    if (filled !== segment && /^\.{0,2}$/.test(filled))
      throw new BadArguments(`${segment} in the path cannot be empty, "." or "..".`);
    return filled;
  });
  const url = new URL(base);
  url.pathname = base.pathname.replace(/\/$/, "") + segments.join("/");
  url.search = [base.search.slice(1), fill(fixedQuery), ...query].filter(Boolean).join("&");

  const { method, body } = tool;
  const fields = Object.entries(args).filter(([name]) => !tool.parameters.has(name));
  const value = body?.argument
    ? args[body.argument]
    : fields.length > 0 || body?.required
      ? Object.fromEntries(fields)
      : undefined;
  if (!body || value === undefined) return { method, url, headers };
  const [type, content] = await encodeBody(body, value);
  return { method, url, headers: { ...headers, "content-type": type }, body: content };
}
