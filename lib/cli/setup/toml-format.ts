import { parse, stringify, TomlError } from "smol-toml";
import { isObject, type JsonObject } from "@/lib/protocol/json";
import { insertLines, splice, type Format, type Place } from "./format";

const HEADER = /^[ \t]*\[.*\][ \t]*(?:#.*)?\r?$/gm;

function read(text: string): JsonObject {
  try {
    return parse(text, { integersAsBigInt: "asNeeded" });
  } catch (error) {
    // The further lines quote the file, secrets and all.
    throw error instanceof TomlError ? new Error(`Line ${error.line}: ${error.message.split("\n")[0]}.`) : error;
  }
}

function isHeaderOf({ key, name }: Place, line: string): boolean {
  try {
    const servers = read(line.trim())[key];
    return isObject(servers) && Object.hasOwn(servers, name);
  } catch {
    return false;
  }
}

/** The entry's table and those below it, last first. Comments at a table's end belong to what follows. */
function spansOf(text: string, place: Place): Array<[start: number, end: number]> {
  const headers = [...text.matchAll(HEADER)];
  const spans = headers.flatMap(({ 0: line, index }, at): Array<[number, number]> => {
    const lines = text.slice(index, headers[at + 1]?.index).split(/(?<=\n)/);
    const own = lines.slice(0, lines.findLastIndex((one) => !/^\s*(#|$)/.test(one)) + 1);
    return isHeaderOf(place, line) ? [[index, index + own.join("").length]] : [];
  });
  return spans.reverse();
}

function removeSpan(text: string, [start, end]: [number, number]): string {
  return splice(text, start - (/(?<=\n)\r?\n$/.exec(text.slice(Math.max(0, start - 3), start))?.[0].length ?? 0), end);
}

export const TOML_FORMAT: Format = {
  read,
  put(text, place, entry) {
    const tables = `${stringify({ [place.key]: { [place.name]: entry } }).trim()}\n`;
    const spans = spansOf(text, place);
    const first = spans.pop();
    if (first) return splice(spans.reduce(removeSpan, text), ...first, tables);
    return insertLines(text, text.length, text.trim() ? `\n${tables}` : tables);
  },
  remove: (text, place) => spansOf(text, place).reduce(removeSpan, text),
};
