import fc from "fast-check";
import { expect, test } from "vitest";
import { canonicalJson, NestingError, parseJson, stringifyJson } from "./json";

test("any JSON text is written back as it came", () => {
  fc.assert(
    fc.property(fc.json({ stringUnit: "binary" }), (text) => {
      expect(stringifyJson(parseJson(text))).toBe(text);
    }),
    { seed: 1 },
  );
});

test("integers of any size keep their digits, and digits in strings and fractions are left alone", () => {
  fc.assert(
    fc.property(fc.bigInt(), (big) => {
      const text = `{"a\\"":[${big},"\\\\","${big}",0.30000000000000004]}`;
      expect(stringifyJson(parseJson(text))).toBe(text);
    }),
    { seed: 2 },
  );
});

test("nesting is counted outside strings only", () => {
  const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
  expect(parseJson(JSON.stringify(nested(501)))).toBe(nested(501));
  expect(parseJson(nested(500))).toHaveLength(1);
  expect(() => parseJson(nested(501))).toThrow(NestingError);
});

test("a large integer does not make invalid JSON valid", () => {
  expect(() => parseJson("{12345678901234567890: 1}")).toThrow(SyntaxError);
});

test("canonical text ignores the order of keys", () => {
  expect(canonicalJson({ b: { d: 1, c: 2 }, a: [] })).toBe('{"a":[],"b":{"c":2,"d":1}}');
});
