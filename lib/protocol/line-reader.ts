const NEWLINE = 0x0a;

/** Cuts a byte stream into lines. Each byte is looked at once, however the chunks fall. */
export class LineReader {
  #parts: Buffer[] = [];
  #bytes = 0;
  #skipping = false;

  /** `onOverflow` gets the start of a line that is too long; the rest of that line is dropped. */
  constructor(
    private readonly maxBytes: number,
    private readonly onLine: (line: string) => void,
    private readonly onOverflow: (start: string) => void,
  ) {}

  push(chunk: Buffer): void {
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end !== -1; end = chunk.indexOf(NEWLINE, start)) {
      if (this.#bytes === 0 && !this.#skipping && end - start <= this.maxBytes) {
        this.#emit(chunk.toString("utf8", start, end));
      } else {
        this.#keep(chunk.subarray(start, end));
        this.end();
      }
      start = end + 1;
    }
    if (start < chunk.length) this.#keep(chunk.subarray(start));
  }

  /** Ends the current line, as the end of the stream does. */
  end(): void {
    this.#skipping = false;
    this.#emit(this.#take(this.#bytes));
  }

  #keep(part: Buffer): void {
    if (this.#skipping) return;
    this.#parts.push(part);
    this.#bytes += part.length;
    if (this.#bytes <= this.maxBytes) return;
    this.#skipping = true;
    this.onOverflow(this.#take(Math.min(this.maxBytes, 65_536)));
  }

  #take(bytes: number): string {
    this.#bytes = 0;
    return Buffer.concat(this.#parts.splice(0), bytes).toString();
  }

  #emit(line: string): void {
    const text = line.endsWith("\r") ? line.slice(0, -1) : line;
    if (text) this.onLine(text);
  }
}
