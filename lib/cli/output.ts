// What the commands print.
import stringWidth from "string-width";
import { isObject, stringifyJson } from "@/lib/protocol/json";
import { printable } from "./printable";

const GAP = "  ";
const LONGEST_CELL = 80;

// A reader such as `head` may have had enough.
process.stdout.on("error", ({ code }: NodeJS.ErrnoException) => process.exit(code === "EPIPE" ? 0 : 1));

export function printLines(lines: string[]): void {
  process.stdout.write(lines.map((line) => `${printable(line)}\n`).join(""));
}

/** For what a script that reads the output has no use for. */
export function printNote(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

export function printJson(value: unknown): void {
  printLines([stringifyJson(value ?? null, 2)]);
}

function textOf(value: unknown): string {
  if (Array.isArray(value) && !value.some(isObject)) return value.map(textOf).join(", ") || "-";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value === "string") return value.replace(/^(\d{4}-\d\d-\d\d)T(\d\d:\d\d:\d\d)\.\d+Z$/, "$1 $2Z") || "-";
  return value == null ? "-" : stringifyJson(value);
}

function printRows(rows: string[][]): void {
  const widths = rows[0]!.map((_cell, at) => rows.reduce((most, row) => Math.max(most, stringWidth(row[at]!)), 0));
  const padded = (cell: string, at: number): string => cell + " ".repeat(widths[at]! - stringWidth(cell));
  printLines(rows.map((row) => row.map(padded).join(GAP).trimEnd()));
}

/** A column is a field's path, or `heading=path`. */
export function printTable(items: object[], columns: string[], longest = LONGEST_CELL): void {
  const cell = (item: object, column: string): string => {
    const path = column.split("=").at(-1)!.split(".");
    const value = path.reduce<unknown>((holder, step) => (isObject(holder) ? holder[step] : undefined), item);
    const text = [...printable(textOf(value)).replace(/\s+/g, " ")];
    return text.length > longest ? `${text.slice(0, longest - 1).join("")}…` : text.join("");
  };
  const headings = columns.map((column) =>
    column
      .split("=")[0]!
      .replace(/\B(?=[A-Z])/g, " ")
      .toUpperCase(),
  );
  printRows([headings, ...items.map((item) => columns.map((column) => cell(item, column)))]);
}

/** One line for each field that has a value. */
export function printFields(item: object): void {
  const flat = (value: unknown, path: string): string[][] => {
    const isNested = isObject(value) || (Array.isArray(value) && value.some(isObject));
    if (isNested) return Object.entries(value).flatMap(([key, one]) => flat(one, path ? `${path}.${key}` : key));
    return textOf(value) === "-" ? [] : [[printable(path), printable(textOf(value)).replaceAll("\n", " ")]];
  };
  const rows = flat(item, "");
  if (rows.length > 0) printRows(rows);
}
