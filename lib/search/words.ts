import { LRUCache } from "lru-cache";
import { stem } from "porter2";

// Function words, and the phrases in which people wrap a request.
const STOP_WORDS = new Set(
  `a about above after again all also am an and any are as at be been before being between both but by can could d did do
  does doing each for from had has have having he hello her here hers hey hi him his how i if in into is it its just kindly
  ll like m may me might more most much must my myself need of on or other our ours out over own please re really s shall she
  should so some such t than thank thanks that the their them then there these they this those through to too us ve very
  want was we were what when where which while who whom whose why will wish with would you your yours help able assist`.split(
    /\s+/,
  ),
);

const stems = new LRUCache<string, string>({ max: 50_000, memoMethod: (word) => stem(word) });

/** Splits snake_case and camelCase too. Han and kana have no spaces, so each character is a word. */
export function toWords(text: string): string[] {
  const spaced = text
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .replace(/(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, "$1 $2")
    .replace(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]/gu, " $& ");
  return (
    spaced
      .toLowerCase()
      .normalize("NFKD")
      .replace(/[\u0300-\u036f]/g, "")
      .match(/[\p{L}\p{M}\p{N}]+/gu) ?? []
  );
}

export function isStopWord(word: string): boolean {
  return STOP_WORDS.has(word);
}

export function stemOf(word: string): string {
  return stems.memo(word.slice(0, 40));
}
