// `read_result`, which pages and searches a result that was cut.
import { objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import { toolError } from "@/lib/protocol/tool-results";
import { inSlices } from "@/lib/workers/slices";
import { BYTES_PER_TOKEN, pageAt } from "./pages";

export const READ_RESULT = "read_result";

export const READ_DEFINITION = {
  name: READ_RESULT,
  description: "Reads on in a result that was cut short, or searches it.",
  inputSchema: {
    type: "object",
    properties: {
      id: { type: "string", description: "From the note at the end of the result" },
      offset: { type: "integer", minimum: 0, description: "The character to begin at" },
      search: { type: "string", description: "Gives only the places that have this text, in any letter case" },
    },
    required: ["id"],
  },
  annotations: { readOnlyHint: true },
};

const NOTE_BYTES = 200;
const LONGEST_SEARCH = 200;
const AROUND_CHARS = 120;
const SLICE_CHARS = 16_384;

const blocksOf = (...texts: string[]): JsonObject[] => texts.filter(Boolean).map((text) => ({ type: "text", text }));
/** The note counts too, unless the limit is tiny. */
const roomIn = (maxTokens: number): number => Math.max(maxTokens * BYTES_PER_TOKEN - NOTE_BYTES, 2 * maxTokens);

/** A page, and a note on how to go on. */
export function pageBlocks(id: string, text: string, offset: number, maxTokens: number): JsonObject[] {
  const page = pageAt(text, offset, roomIn(maxTokens));
  const end = offset + page.length;
  const next = `${READ_RESULT} with {"id":"${id}","offset":${end}}`;
  const note = `[Cut after character ${end} of ${text.length}. For more, call ${next}, or give it "search" to find a text.]`;
  return blocksOf(page, end < text.length ? note : "[This is the end of the result.]");
}

async function searchBlocks(
  id: string,
  text: string,
  search: string,
  offset: number,
  maxTokens: number,
): Promise<JsonObject[]> {
  const pattern = new RegExp(search.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), "gi");
  const starts = Array.from(
    { length: Math.ceil((text.length - offset) / SLICE_CHARS) },
    (_none, at) => offset + at * SLICE_CHARS,
  );
  let [found, shownTo, room] = ["", offset, roomIn(maxTokens)];
  for await (const start of inSlices(starts))
    for (const { index } of text.slice(start, start + SLICE_CHARS + search.length - 1).matchAll(pattern)) {
      const at = start + index;
      if (at + search.length <= shownTo) continue;
      const before = text
        .slice(Math.max(0, at - Math.min(AROUND_CHARS, maxTokens)), at)
        .split("\n")
        .at(-1)!;
      const after =
        search.length +
        text.slice(at + search.length, at + search.length + Math.min(AROUND_CHARS, maxTokens)).split("\n")[0]!.length;
      const line = `[offset ${at - before.length}] ${before}${text.slice(at, at + after)}\n`.toWellFormed();
      room -= Buffer.byteLength(line);
      if (room < 0 && found)
        return blocksOf(found, `[There are more. Search again with {"id":"${id}","offset":${at}}.]`);
      [found, shownTo] = [found + line, at + after];
    }
  return blocksOf(found || "The result does not have this text.");
}

export async function readResult(
  given: unknown,
  textOf: (id: string) => string | undefined,
  maxTokens: number,
): Promise<JsonObject> {
  const { id, offset: from, search } = objectOf(given);
  const [text, offset] = [
    textOf(stringOf(id) ?? ""),
    /^(number|string)$/.test(typeof from) ? Number(from) : from == null ? 0 : NaN,
  ];
  if (text === undefined)
    return toolError("No result of yours has this id. It may have expired, so call the tool again.");
  if (!Number.isInteger(offset) || offset < 0 || offset > text.length)
    return toolError(`"offset" must be a whole number from 0 to ${text.length}.`);
  if (search == null || search === "") return { content: pageBlocks(id as string, text, offset, maxTokens) };
  if (typeof search !== "string" || search.length > LONGEST_SEARCH)
    return toolError(`"search" must be a text of at most ${LONGEST_SEARCH} characters.`);
  return { content: await searchBlocks(id as string, text, search, offset, maxTokens) };
}
