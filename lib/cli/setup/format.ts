import type { JsonObject } from "@/lib/protocol/json";

/** A server's place in a client's config. */
export interface Place {
  /** The top-level key, such as `mcpServers`. */
  key: string;
  name: string;
  /** Whether the servers are a list of objects with a `name`. */
  isList: boolean;
}

/** Edits change only the text of one entry, so comments, order and layout stay as they are. */
export interface Format {
  /** Throws if the text is not valid. */
  read(text: string): unknown;
  /** Adds the entry, or replaces it where it is. */
  put(text: string, place: Place, entry: JsonObject): string;
  remove(text: string, place: Place): string;
}

export function lineEndOf(text: string): string {
  return /\r?\n/.exec(text)?.[0] ?? "\n";
}

export function splice(text: string, start: number, end: number, inserted = ""): string {
  return text.slice(0, start) + inserted.replaceAll("\n", lineEndOf(text)) + text.slice(end);
}

export function lineStart(text: string, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
}

/** Adds lines at the start of a line, or at the end of the text. */
export function insertLines(text: string, offset: number, lines: string): string {
  return splice(text, offset, offset, offset === 0 || text[offset - 1] === "\n" ? lines : `\n${lines}`);
}
