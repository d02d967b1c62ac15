import { isCollection, isMap, isNode, isPair, isScalar, parseDocument, stringify, type Pair } from "yaml";
import { objectOf, type JsonObject } from "@/lib/protocol/json";
import { insertLines, lineStart, splice, type Format, type Place } from "./format";

type Span = [start: number, end: number];

const isNamed = (item: unknown, name: string): boolean =>
  isPair(item) ? isScalar(item.key) && String(item.key.value) === name : isMap(item) && item.get("name") === name;

/** Without the comments that follow it, which may be about the next entry. */
function endOf(node: unknown): number {
  if (isPair(node)) return Math.max(endOf(node.key), endOf(node.value));
  return isCollection(node) && !node.flow ? endOf(node.items.at(-1)) : isNode(node) ? node.range![1] : 0;
}

function linesOf(text: string, item: unknown): Span {
  const first = isPair(item) ? item.key : item;
  const start = isNode(first) ? first.range![0] : 0;
  const dash = isPair(item) ? start : text.lastIndexOf("-", start);
  return [lineStart(text, dash), text.indexOf("\n", endOf(item) - 1) + 1 || text.length];
}

function holderIn(text: string, key: string): Pair | undefined {
  const { contents } = parseDocument(text);
  return isMap(contents) ? contents.items.find((pair) => isNamed(pair, key)) : undefined;
}

function write(value: unknown, indent = ""): string {
  return stringify(value, { lineWidth: 0, version: "1.1" }).replace(/^(?=.)/gm, indent);
}

/** Servers written as `[…]` or `{…}` have no lines of their own, so all of them are written anew. */
function rewrite(text: string, holder: Pair, { key, name, isList }: Place, entry?: JsonObject): string {
  const old: unknown = isCollection(holder.value) ? holder.value.toJSON() : undefined;
  const others = isList
    ? ((old ?? []) as unknown[]).filter((one) => objectOf(one).name !== name).concat(entry ?? [])
    : { ...objectOf(old), [name]: entry };
  const [start, end] = linesOf(text, holder);
  const comment = /^[ \t]+#.*/.exec(text.slice(text.slice(0, endOf(holder)).trimEnd().length, end))?.[0] ?? "";
  return splice(
    text,
    start,
    end,
    write({ [key]: others }).replace("\n", () => `${comment}\n`),
  );
}

function edit(text: string, place: Place, entry?: JsonObject): string {
  const [holder, own] = [holderIn(text, place.key), place.isList ? [entry] : { [place.name]: entry }];
  if (!holder) return insertLines(text, text.length, write({ [place.key]: own }));
  const { value } = holder;
  if (!isCollection(value) || value.flow) return rewrite(text, holder, place, entry);
  const old = value.items.find((item) => isNamed(item, place.name));
  const [start, end] = linesOf(text, old ?? value.items.at(-1));
  const lines = entry ? write(own, /^ */.exec(text.slice(start))![0]) : "";
  if (!old) return insertLines(text, end, lines);
  const [edited, colon] = [splice(text, start, end, lines), text.indexOf(":", endOf(holder.key)) + 1];
  // With nothing under it, the key would stand for null.
  return entry || value.items.length > 1 ? edited : splice(edited, colon, colon, place.isList ? " []" : " {}");
}

export const YAML_FORMAT: Format = {
  read(text) {
    const document = parseDocument(text);
    const [error] = document.errors;
    if (error) throw new Error(`Line ${error.linePos?.[0].line}: ${error.code.toLowerCase().replaceAll("_", " ")}.`);
    return document.toJS() as unknown;
  },
  put: edit,
  remove: edit,
};
