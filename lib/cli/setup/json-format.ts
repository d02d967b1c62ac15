// jsonc-parser's own `modify` reformats the neighbouring lines and moves their comments, so only its parser is used.
import { parse, parseTree, printParseErrorCode, type Node, type ParseError } from "jsonc-parser";
import { lineStart, splice, type Format } from "./format";

const OPTIONS = { allowTrailingComma: true, allowEmptyContent: true };
const COMMA = /^\s*,/;
const REST_OF_LINE = /^(?:[ \t]|\/\*.*?\*\/)*(?:\/\/.*)?(?=\r?\n)/;

const endOf = (node: Node): number => node.offset + node.length;
const treeOf = (text: string): Node | undefined => parseTree(text, [], OPTIONS);

function propertyOf(object: Node | undefined, name: string): Node | undefined {
  return object?.type === "object" ? object.children!.findLast((one) => one.children![0]!.value === name) : undefined;
}

function indentOf(text: string, node: Node): string {
  return /^[ \t]*/.exec(text.slice(lineStart(text, node.offset)))![0];
}

function unitOf(text: string): string {
  return /^[ \t]+(?=")/m.exec(text)?.[0] ?? "  ";
}

function written(text: string, value: unknown, indent: string): string {
  return JSON.stringify(value, null, unitOf(text)).replaceAll("\n", `\n${indent}`);
}

/** Where the comma after a property ends, if it has one. */
function commaAfter(text: string, property: Node): number | undefined {
  const gap = text.slice(endOf(property), endOf(property.parent!));
  const blanked = gap.replace(/\/\/.*|\/\*[^]*?\*\//g, (comment) => " ".repeat(comment.length));
  const found = COMMA.exec(blanked);
  return found ? endOf(property) + found[0].length : undefined;
}

function append(text: string, object: Node, name: string, value: unknown): string {
  const [last, outer] = [object.children!.at(-1), indentOf(text, object)];
  const comma = last && commaAfter(text, last);
  const from = comma ?? (last ? endOf(last) : object.offset + 1);
  const comment = REST_OF_LINE.exec(text.slice(from))?.[0];
  const indent = last && indentOf(text, last) !== outer ? indentOf(text, last) : outer + unitOf(text);
  const isInline = last && comment === undefined;
  const property = isInline
    ? ` ${JSON.stringify(name)}: ${JSON.stringify(value)}`
    : `\n${indent}${JSON.stringify(name)}: ${written(text, value, indent)}`;
  const ending = comma ? "," : !last && comment === undefined ? `\n${outer}` : "";
  const at = from + (comment?.length ?? 0);
  const added = splice(text, at, at, property + ending);
  return last && !comma ? splice(added, from, from, ",") : added;
}

function replace(text: string, property: Node, value: unknown): string {
  const old = property.children![1]!;
  return splice(text, old.offset, endOf(old), written(text, value, indentOf(text, property)));
}

export const JSON_FORMAT: Format = {
  read(text) {
    const errors: ParseError[] = [];
    const value: unknown = parse(text, errors, OPTIONS);
    if (!errors[0]) return value;
    throw new Error(
      `Line ${text.slice(0, errors[0].offset).split("\n").length}: ${printParseErrorCode(errors[0].error)}.`,
    );
  },
  put(given, { key, name }, entry) {
    const text = treeOf(given) ? given : splice(given, given.length, given.length, given.trim() ? "\n{}\n" : "{}\n");
    const holder = propertyOf(treeOf(text), key);
    if (!holder) return append(text, treeOf(text)!, key, { [name]: entry });
    const servers = holder.children![1]!;
    if (servers.type !== "object") return replace(text, holder, { [name]: entry });
    const old = propertyOf(servers, name);
    return old ? replace(text, old, entry) : append(text, servers, name, entry);
  },
  remove(text, { key, name }) {
    const property = propertyOf(propertyOf(treeOf(text), key)?.children![1], name)!;
    const [comma, before] = [commaAfter(text, property), property.parent!.children!.at(-2)];
    const end = comma ?? endOf(property);
    // A comment on the line before would swallow what follows on this one.
    const space = REST_OF_LINE.test(text.slice(end)) ? /(\r?\n)?[ \t]*$/ : /[ \t]*$/;
    const start = lineStart(text, lineStart(text, property.offset) - 1);
    const removed = splice(text, start + space.exec(text.slice(start, property.offset))!.index, end);
    const dangling = !comma && before && commaAfter(text, before);
    return dangling ? splice(removed, dangling - 1, dangling) : removed;
  },
};
