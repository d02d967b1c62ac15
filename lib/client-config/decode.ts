import { isUtf8 } from "node:buffer";
import { Problem } from "@/lib/contracts/problem";

export function unreadable(line: number, cause: string): Problem {
  return new Problem("invalid_input", `Line ${line}: ${cause}`);
}

/** A config starts with ASCII, so the place of the zero bytes tells the encoding even without a byte-order mark. */
function encodingOf(bytes: Buffer): "utf-8" | "utf-16le" | "utf-16be" {
  const start = bytes.toString("hex", 0, 4);
  if (/^(fffe0000|0000|..000000)/.test(start))
    throw unreadable(1, "the file is not UTF-8 or UTF-16. Save it as UTF-8.");
  if (/^(fffe|..00)/.test(start)) return "utf-16le";
  return /^(feff|00)/.test(start) ? "utf-16be" : "utf-8";
}

/** The text of a file, with `\n` for every line ending. */
export function decodeText(bytes: Buffer): string {
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, "\n");
  // Guessing a code page could change a path or a password without anyone noticing.
  if (encoding === "utf-8" && !isUtf8(bytes)) {
    const line = text.slice(0, text.indexOf("\uFFFD")).split("\n").length;
    throw unreadable(line, "a character here is not valid UTF-8. Save the file as UTF-8.");
  }
  return text.replace(/^\uFEFF+/, "");
}
