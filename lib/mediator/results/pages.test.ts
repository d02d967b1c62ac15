import fc from "fast-check";
import { expect, test } from "vitest";
import { pageAt } from "./pages";

test("pages keep to their size, split no character, and add up to the text", () => {
  const texts = fc.array(fc.constantFrom("a", "ö", "😀", "。", " ", "\n", "},"), { maxLength: 200 });
  const holds = (parts, bytes) => {
    const text = parts.join("");
    let read = "";
    while (read.length < text.length) {
      const page = pageAt(text, read.length, bytes);
      expect([page.length > 0, page.isWellFormed(), Buffer.byteLength(page) <= bytes]).toEqual([true, true, true]);
      read += page;
    }
    expect(read).toBe(text);
  };
  fc.assert(fc.property(texts, fc.integer({ min: 4, max: 60 }), holds), { seed: 18 });
});
