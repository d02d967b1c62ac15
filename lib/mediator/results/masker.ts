import cardValidator from "card-validator";
import type { Redaction } from "@/lib/contracts/rules";
import { ExactInteger, isObject } from "@/lib/protocol/json";
import { findSecrets, isSecretField, type Span } from "./secret-finder";

const LABELS: Record<Redaction, string> = { secrets: "[secret]", emails: "[email]", cards: "[card]" };
const SHORTEST = 6;

// Scripts that are written without spaces are left out, or an address would take its sentence along.
const LETTER = "\\p{sc=Latin}\\p{sc=Greek}\\p{sc=Cyrillic}";
/** It begins at the @ and looks back, so that text without one costs next to nothing. */
const EMAIL = new RegExp(
  `@(?<=([${LETTER}\\d_][${LETTER}\\d._%+'-]{0,63})@)((?:[${LETTER}\\d-]{1,63}\\.){1,8}[${LETTER}]{2,24})(?![${LETTER}\\d])`,
  "dgu",
);
/** A package's version, an image for dense screens, or a file. */
const NO_DOMAIN = /^v?\d+\.\d|^\dx\.|\.(png|jpe?g|gif|svg|webp|[cm]?js|tsx?|json|css|tgz|gz)$/i;
/** What follows is a URL's password and host. */
const BEFORE_PASSWORD = /:\/\/[^\s/:@]*:$/;
const CARD = /(?<![\w.]|\w[-/])(?:\d{13,19}|\d{4}([ -])(?:\d{4}\1\d{4}\1\d{4}|\d{6}\1\d{4,5}))(?!\w|[.-]\w)/g;

function isCard(digits: string): boolean {
  return cardValidator.number(digits, { luhnValidateUnionPay: true }).isValid;
}

const FINDERS: Record<Redaction, (text: string) => Span[]> = {
  secrets: findSecrets,
  emails: (text) =>
    [...text.matchAll(EMAIL)]
      .filter(([, user, domain]) => user !== "git" && !NO_DOMAIN.test(domain!))
      .map(({ indices }): Span => [indices![1]![0], indices![2]![1]])
      .filter(([start]) => !BEFORE_PASSWORD.test(text.slice(Math.max(0, start - 100), start))),
  cards: (text) =>
    [...text.matchAll(CARD)]
      .filter(([digits]) => isCard(digits))
      .map(({ index, 0: digits }) => [index, index + digits.length]),
};

/** Masks one result, and counts the places. */
export class Masker {
  readonly counts: Partial<Record<Redaction, number>> = {};

  constructor(private readonly kinds: Redaction[]) {}

  text(given: string): string {
    if (given.length < SHORTEST) return given;
    // In JSON, the `n` of a line break would pass for the start of a word. The length stays the same.
    const text = given.includes("\\")
      ? given.replace(/\\[nrt"\\]/g, (escape) => (escape === '\\"' ? ' "' : "  "))
      : given;
    const spans = this.kinds.flatMap((kind) => FINDERS[kind](text).map(([start, end]) => ({ kind, start, end })));
    let [masked, copiedTo] = ["", 0];
    for (const { kind, start, end } of spans.sort((a, b) => a.start - b.start)) {
      if (start >= copiedTo) masked += given.slice(copiedTo, start) + this.#label(kind);
      copiedTo = Math.max(copiedTo, end);
    }
    return masked + given.slice(copiedTo);
  }

  /** Every value keeps its type, so a card's number that is no text becomes 0. */
  value(given: unknown, name = ""): unknown {
    if (typeof given === "string")
      return this.kinds.includes("secrets") && isSecretField(name, given) ? this.#label("secrets") : this.text(given);
    if (Array.isArray(given)) return given.map((item) => this.value(item));
    if (isObject(given)) {
      const fields = new Map<string, unknown>();
      for (const [key, item] of Object.entries(given)) {
        const masked = this.text(key);
        fields.set(fields.has(masked) ? `${masked} ${fields.size}` : masked, this.value(item, key));
      }
      return Object.fromEntries(fields);
    }
    const digits =
      given instanceof ExactInteger ? given.digits : typeof given === "number" && given >= 1e12 ? String(given) : "";
    if (!digits || !this.kinds.includes("cards") || !isCard(digits)) return given;
    this.#label("cards");
    return 0;
  }

  #label(kind: Redaction): string {
    this.counts[kind] = (this.counts[kind] ?? 0) + 1;
    return LABELS[kind];
  }
}
