// Cuts a long text at sensible places.

/** The usual estimate. */
export const BYTES_PER_TOKEN = 4;
/** Between paragraphs, lines, JSON's objects, sentences and words, in this order. */
const BREAKS = ["\n\n", "\n", "},", ". ", "。", ",", " "];
const LEAST_FILL = 0.7;

export function tokensIn(text: string): number {
  return Math.ceil(Buffer.byteLength(text) / BYTES_PER_TOKEN);
}

/** The page that begins at `offset`. It has at least one character, and never half of one. */
export function pageAt(text: string, offset: number, bytes: number): string {
  const { read } = new TextEncoder().encodeInto(
    text.slice(offset, offset + bytes + 1),
    new Uint8Array(Math.max(bytes, 4)),
  );
  const page = text.slice(offset, offset + read);
  if (offset + read >= text.length) return page;
  const mark = BREAKS.find((one) => page.lastIndexOf(one) >= read * LEAST_FILL);
  return mark ? page.slice(0, page.lastIndexOf(mark) + mark.length) : page;
}
