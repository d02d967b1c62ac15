// Makes a command of each operation on a collection, so that the commands cannot drift from the API.
import type { Command } from "commander";
import type { Operation } from "@/lib/api/operation";
import { OPERATIONS } from "@/lib/api/operations";
import { isObject, objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import { Failure } from "../failure";
import { withExamples } from "../help";
import { printFields, printJson, printNote, printTable } from "../output";
import { fieldsOf, optionsFor, readJsonObject, type Field } from "./flags";
import { Gateway, type Query } from "./gateway";
import { NOUNS, type Noun } from "./nouns";

interface Flags extends JsonObject {
  json?: boolean;
  data?: JsonObject;
  unset?: string[];
}

const VERBS: Record<string, string[]> = {
  GET: ["list", "ls"],
  POST: ["add", "create"],
  "GET {}": ["get", "show"],
  "PATCH {}": ["update", "edit"],
  "DELETE {}": ["delete", "remove", "rm", "revoke"],
};
const MOST_COLUMNS = 7;

/** The first is the verb, and the rest are its aliases. Longer paths are left to `mcp-fleet api`. */
function verbsOf(noun: string, { method, path }: Operation): string[] | undefined {
  const [, collection, id, action, ...rest] = path.split("/");
  if (collection !== noun || rest.length > 0 || (id && !id.startsWith("{"))) return undefined;
  return action ? [action] : VERBS[id ? `${method} {}` : method];
}

function print(result: unknown, columns: string[] | undefined): void {
  const { items, nextCursor } = objectOf(result);
  if (!Array.isArray(items)) return printFields(objectOf(result));
  if (items.length === 0) return printNote("There are none.");
  const plain = Object.entries(objectOf(items[0])).flatMap(([name, value]) => (isObject(value) ? [] : name));
  printTable(
    items as object[],
    columns ?? plain.slice(0, MOST_COLUMNS),
    columns?.includes("text") ? Infinity : undefined,
  );
  if (typeof nextCursor === "string") printNote(`For more, add --cursor ${nextCursor}`);
}

function valuesOf(fields: Field[], flags: Flags): JsonObject {
  return Object.fromEntries(fields.flatMap(({ name }) => (flags[name] === undefined ? [] : [[name, flags[name]]])));
}

/** `env.TOKEN` names one entry of a field. */
function unset(body: JsonObject, path: string): JsonObject {
  const [field, ...rest] = path.split(".") as [string];
  return { ...body, [field]: rest.length > 0 ? { ...objectOf(body[field]), [rest.join(".")]: null } : null };
}

/** Takes a name where the API wants an id. */
async function identify(gateway: Gateway, collection: string, given: string): Promise<string> {
  if (/^\.{0,2}$/.test(given)) throw new Failure("usage", `"${given}" is no name.`);
  const field = NOUNS[collection]!.namedBy;
  if (!field || /^[\da-f]{16}$/.test(given)) return given;
  const found = (await gateway.list<JsonObject>(`/${collection}`)).items.filter((one) => one[field] === given);
  if (found.length > 1) throw new Failure("failed", `${found.length} ${collection} have this name. Give an id.`);
  return stringOf(found[0]?.id) ?? given;
}

function addVerb(
  parent: Command,
  noun: Noun,
  [verb, ...aliases]: string[],
  operation: Operation,
  edit?: JsonObject,
): void {
  const { method, path, summary } = operation;
  const command = parent
    .command(verb!)
    .aliases(aliases)
    .description(edit ? `The same as update, with ${JSON.stringify(edit)}` : summary);
  const [query, body] = [fieldsOf(operation.query), edit ? [] : fieldsOf(operation.body)];
  const parameter = /\{(\w+)\}/.exec(path)?.[1];
  const named = parameter ? undefined : body.find(({ isRequired }) => isRequired)?.name;
  const runsProgram = body.some(({ name }) => name === "command");
  if (parameter ?? named) command.argument(parameter ? `<${parameter}>` : `[${named}]`);
  if (runsProgram) command.argument("[command...]", "after --: a program and its arguments");
  for (const option of [...query, ...body].flatMap(optionsFor)) command.addOption(option);
  if (body.length > 0)
    command.option("--data <json>", "the fields as JSON, or @FILE, or - for the standard input", readJsonObject);
  if (body.length > 0 && method === "PATCH")
    command.option(
      "--unset <field>",
      "sets a field, or an entry such as env.TOKEN, to null",
      (one, all: string[] = []) => [...all, one],
    );

  command.option("--json", "print the API's answer").action(async () => {
    const [flags, [subject, line]] = [command.opts<Flags>(), command.processedArgs as [string?, string[]?]];
    const [program, ...args] = line ?? [];
    const given = { ...flags.data, ...valuesOf(body, flags), ...(named && subject && { [named]: subject }) };
    const sent = (flags.unset ?? []).reduce(unset, { ...given, ...(program && { command: program, args }), ...edit });
    const gateway = Gateway.fromSettings();
    const id = parameter && (await identify(gateway, parent.name(), subject!));
    const target = path.replace(/\{\w+\}/, () => encodeURIComponent(id!));
    const asked = valuesOf(query, flags) as Query;
    const result =
      verb === "list" && !noun.isLog && asked.limit === undefined
        ? await gateway.list(target, asked)
        : await gateway.request(method, target, asked, operation.body && sent);
    if (flags.json) printJson(result);
    else if (result === undefined) printNote("Done.");
    else print(result, noun.columns[verb!]);
  });
}

export function addVerbs(parent: Command): void {
  const noun = NOUNS[parent.name()]!;
  for (const operation of OPERATIONS) {
    const verbs = verbsOf(parent.name(), operation);
    if (verbs) addVerb(parent, noun, verbs, operation);
    if (verbs?.[0] !== "update") continue;
    for (const [verb, edit] of Object.entries(noun.edits ?? {})) addVerb(parent, noun, [verb], operation, edit);
  }
  for (const command of parent.commands) {
    const isOwn = (example: string): boolean => [command.name(), ...command.aliases()].includes(example.split(" ")[1]!);
    withExamples(command, ...noun.examples.filter(isOwn));
  }
}
