import { createParser } from "eventsource-parser";
import fc from "fast-check";
import { expect, test } from "vitest";
import { LineReader } from "./line-reader";
import { decodeHeaderValue, encodeHeaderValue } from "./mirrored-headers";
import { encodeSseEvent, SSE_KEEP_ALIVE } from "./sse";

const text = fc.string({
  unit: fc.oneof(fc.string({ unit: "binary", minLength: 1, maxLength: 1 }), fc.constantFrom("\n", "\r", " ", ":", "é")),
});
const cuts = fc.array(fc.nat(), { maxLength: 12 });

function cut(bytes, places) {
  const ends = [...places.map((place) => place % (bytes.length + 1)), bytes.length].sort((a, b) => a - b);
  return ends.map((end, at) => bytes.subarray(ends[at - 1] ?? 0, end));
}

test("stdio lines come out whole however the bytes are cut, and one that is too long costs only itself", () => {
  fc.assert(
    fc.property(
      fc.array(text),
      fc.constantFrom("\n", "\r\n"),
      cuts,
      fc.integer({ min: 4, max: 40 }),
      (values, ending, places, limit) => {
        const sent = values.map((value) => JSON.stringify(value));
        const seen = [];
        const reader = new LineReader(
          limit,
          (line) => seen.push(line),
          () => seen.push("too long"),
        );
        for (const chunk of cut(Buffer.from(sent.map((line) => line + ending).join("")), places)) reader.push(chunk);
        expect(seen).toEqual(sent.map((line) => (Buffer.byteLength(line + ending) - 1 > limit ? "too long" : line)));
      },
    ),
    { seed: 3, numRuns: 500 },
  );
});

test("any data survives server-sent events, and cannot forge an event or an id", () => {
  const tricky = fc.oneof(text, fc.constant("a\n\nevent: forged\nid: 9\ndata: b"));
  fc.assert(
    fc.property(fc.array(tricky), cuts, (values, places) => {
      const seen = [];
      const parser = createParser({ onEvent: (event) => seen.push(event) });
      const stream = values
        .map((data, at) => encodeSseEvent({ event: "message", id: `${at}`, data }))
        .join(SSE_KEEP_ALIVE);
      const decoder = new TextDecoder();
      for (const chunk of cut(Buffer.from(stream), places)) parser.feed(decoder.decode(chunk, { stream: true }));
      expect(seen).toEqual(
        values.map((data, at) => ({ event: "message", id: `${at}`, data: data.replace(/\r\n?/g, "\n") })),
      );
    }),
    { seed: 4, numRuns: 500 },
  );
});

test("any text can be mirrored in a header, as printable ASCII", () => {
  fc.assert(
    fc.property(fc.oneof(text, fc.constant("=?base64?literal?=")), (value) => {
      expect(encodeHeaderValue(value)).toMatch(/^[!-~]([ -~]*[!-~])?$/);
      expect(decodeHeaderValue(encodeHeaderValue(value))).toBe(value);
    }),
    { seed: 5 },
  );
});
