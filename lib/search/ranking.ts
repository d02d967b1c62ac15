// BM25F, with the query's words widened to their synonyms, completions and near spellings.
import { FIELDS, repeatsIn, type Segment } from "./segment";
import { isOneEditApart } from "./spelling";
import { synonymsOf } from "./synonyms";
import { isStopWord, stemOf, toWords } from "./words";

/** A segment to search, without the documents at the `hidden` positions. */
export interface Searched {
  segment: Segment;
  hidden?: ReadonlySet<number>;
}

export type Hit = [segment: number, item: number];

/** By a document's position among all that are searched. */
export interface WordScores {
  scores: Float32Array;
  best: number;
  /** Those whose name is the query. */
  exact: Set<number>;
}

const SATURATION = 1.2;
const LENGTH_EFFECT = 0.6;
const FIELD_WEIGHTS = [2, 1, 1, 0.3];
/** How much a match counts that is not of the word itself. */
const WEIGHTS = { synonym: 0.5, completion: 0.5, typo: 0.5, joined: 0.7 };
const QUERY_WORDS = 64;
const WIDENINGS_PER_WORD = 30;
/** Results that score less than this share of the best are noise. */
export const FLOOR = 0.15;

/** One query. A word's rarity and a field's usual length are those among the segments that it searches. */
export class Ranking {
  readonly #starts: number[] = [];
  readonly #size: number = 0;
  readonly #averages: number[];
  readonly #counts = new Map<string, number>();

  constructor(
    private readonly searched: Searched[],
    private readonly termsStartingWith: (initial: string) => string[],
  ) {
    for (const { segment } of searched) {
      this.#starts.push(this.#size);
      this.#size += segment.size;
    }
    this.#averages = FIELD_WEIGHTS.map(
      (_weight, field) =>
        searched.reduce((sum, { segment }) => sum + segment.totalLengths[field]!, 0) / this.#size || 1,
    );
  }

  /** Best first. */
  find(query: string): Hit[] {
    const { scores, best } = this.score(query);
    const floor = FLOOR * best;
    const found: Array<{ hit: Hit; score: number }> = [];
    this.searched.forEach(({ segment }, at) => {
      for (let item = 0; item < segment.size; item++) {
        const score = scores[this.#starts[at]! + item]!;
        if (score > 0 && score >= floor) found.push({ hit: [at, item], score });
      }
    });
    return found.sort((a, b) => b.score - a.score).map(({ hit }) => hit);
  }

  score(query: string): WordScores {
    const words = toWords(query).slice(0, QUERY_WORDS);
    const [scores, ofWord] = [new Float32Array(this.#size), new Float32Array(this.#size)];
    const meaningful = words.filter((word) => !isStopWord(word));
    for (const word of new Set(meaningful.length > 0 ? meaningful : words)) {
      // A document earns each word once, by its best form.
      const own = this.#rarity(stemOf(word));
      for (const [term, weight] of this.#formsOf(word, words)) {
        const worth = weight * Math.min(own, this.#rarity(term));
        this.#eachWith(term, (at, item, counts) => {
          const position = this.#starts[at]! + item;
          ofWord[position] = Math.max(ofWord[position]!, worth * this.#strength(at, item, counts));
        });
      }
      for (let position = 0; position < scores.length; position++) scores[position]! += ofWord[position]!;
      ofWord.fill(0);
    }
    const highest = (): number => scores.reduce((a, b) => Math.max(a, b), 0);
    const [bonus, name, exact] = [highest() + 1, words.join(" "), new Set<number>()];
    this.searched.forEach(({ segment, hidden }, at) => {
      for (const item of segment.byName.get(name) ?? []) if (!hidden?.has(item)) exact.add(this.#starts[at]! + item);
    });
    for (const position of exact) scores[position]! += bonus;
    return { scores, best: highest(), exact };
  }

  #eachWith(term: string, visit: (segment: number, item: number, counts: number) => void): void {
    this.searched.forEach(({ segment, hidden }, at) => {
      const pairs = segment.postingsOf(term);
      for (let pair = 0; pair < pairs.length; pair += 2)
        if (!hidden?.has(pairs[pair]!)) visit(at, pairs[pair]!, pairs[pair + 1]!);
    });
  }

  /** From 0 to 1. */
  #strength(at: number, item: number, counts: number): number {
    const { lengths } = this.searched[at]!.segment;
    let sum = 0;
    for (let field = 0; field < FIELDS; field++) {
      const length = lengths[item * FIELDS + field]! / this.#averages[field]!;
      sum += (repeatsIn(counts, field) * FIELD_WEIGHTS[field]!) / (1 - LENGTH_EFFECT + LENGTH_EFFECT * length);
    }
    return sum / (sum + SATURATION);
  }

  #countOf(term: string): number {
    let count = this.#counts.get(term);
    if (count === undefined) {
      let found = 0;
      this.#eachWith(term, () => found++);
      this.#counts.set(term, (count = found));
    }
    return count;
  }

  #rarity(term: string): number {
    const count = this.#countOf(term);
    return Math.log(1 + (this.#size - count + 0.5) / (count + 0.5));
  }

  /** The terms of the index that a word may stand for, each with its weight. */
  #formsOf(word: string, words: string[]): Array<[string, number]> {
    const term = stemOf(word);
    const [at, isKnown] = [words.indexOf(word), this.#countOf(term) > 0];
    // The last word may still be being typed.
    const shortest = at === words.length - 1 && (!isKnown || words.length === 1) ? 1 : 4;
    const neighbours = this.termsStartingWith(term[0]!);
    const isCompletion = (other: string): boolean =>
      (term.length >= shortest && other.startsWith(term)) || (other.length >= 5 && word.startsWith(other));
    const weighted = (terms: Iterable<string>, weight: number): Array<[string, number]> => {
      const forms: Array<[string, number]> = [];
      for (const one of terms)
        if (forms.length < WIDENINGS_PER_WORD && this.#countOf(one) > 0) forms.push([one, weight]);
      return forms;
    };
    return [
      ...weighted([term], 1),
      ...weighted(synonymsOf(term), WEIGHTS.synonym),
      ...weighted(neighbours.filter(isCompletion), WEIGHTS.completion),
      ...weighted(
        isKnown || term.length < 4 ? [] : neighbours.filter((other) => isOneEditApart(term, other)),
        WEIGHTS.typo,
      ),
      ...weighted([word + (words[at + 1] ?? ""), (words[at - 1] ?? "") + word].map(stemOf), WEIGHTS.joined),
    ];
  }
}
