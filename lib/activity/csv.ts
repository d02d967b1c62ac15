export type Cell = string | number | null;
export type Columns<Row> = Record<string, (row: Row) => Cell>;

// Also after a semicolon, tab or line break: some locales split cells there, whatever the quotes say.
const FORMULA_START = /(^|[;\t\r\n])(?=\s*["']*[=+\-@＝＋－＠])/g;
// Most cells, for which the replacements would be most of an export's time.
const PLAIN = /^\w[\w .:/-]*$/;

/** Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function csvCell(value: Cell): string {
  if (typeof value !== "string") return String(value ?? "");
  if (PLAIN.test(value)) return `"${value}"`;
  return `"${value.replace(FORMULA_START, "$1'").replaceAll('"', '""')}"`;
}

/** The byte-order mark makes Excel read UTF-8. */
export function csvHeader(names: string[]): string {
  return `\uFEFF${names.join(",")}\r\n`;
}

export function csvLine(cells: Cell[]): string {
  return `${cells.map(csvCell).join(",")}\r\n`;
}

export async function* asCsv<Row>(columns: Columns<Row>, portions: AsyncIterable<Row[]>): AsyncGenerator<string> {
  const readers = Object.values(columns);
  yield csvHeader(Object.keys(columns));
  for await (const rows of portions) yield rows.map((row) => csvLine(readers.map((read) => read(row)))).join("");
}
