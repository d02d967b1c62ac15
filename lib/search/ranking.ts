// BM25F over an inverted index, with the query's words widened to their synonyms, completions and near spellings.
import { listOf, objectOf, stringOf, type JsonObject } from "@/lib/protocol/json";
import { synonymsOf } from "./synonyms";
import { isStopWord, stemOf, toWords } from "./words";

export interface Searchable {
  server: string;
  /** Its own name first, then any other that it goes by. */
  names: string[];
  definition: JsonObject;
}

const SATURATION = 1.2;
const LENGTH_EFFECT = 0.6;
const FIELD_WEIGHTS = [2, 1, 1, 0.3];
/** How much a match counts that is not of the word itself. */
const WEIGHTS = { synonym: 0.5, completion: 0.5, typo: 0.5, joined: 0.7 };
const INDEXED_CHARS = 1500;
const QUERY_WORDS = 64;
const WIDENINGS_PER_WORD = 30;
/** Results that score less than this share of the best are noise. */
const FLOOR = 0.15;

function termsOf(text: string): string[] {
  return toWords(text.slice(0, INDEXED_CHARS))
    .filter((word) => !isStopWord(word))
    .map(stemOf);
}

/** Name, server, description and parameters. */
function fieldsOf({ server, names, definition }: Searchable): string[][] {
  const { title, description, inputSchema, arguments: given } = definition;
  const parameters = [
    ...Object.entries(objectOf(objectOf(inputSchema).properties)).map(([name, schema]) => ({
      ...objectOf(schema),
      name,
    })),
    ...listOf(given).map(objectOf),
  ].map((one: JsonObject) => `${stringOf(one.name) ?? ""} ${stringOf(one.description)?.slice(0, 100) ?? ""}`);
  const own = termsOf(server);
  const others = termsOf([...names.slice(1), stringOf(title) ?? ""].join(" ")).filter((term) => !own.includes(term));
  return [
    [...new Set([...termsOf(names[0]!), ...others])],
    own,
    termsOf(stringOf(description) ?? ""),
    termsOf(parameters.join(" ")),
  ];
}

/** Whether one insertion, deletion, substitution or swap turns the one into the other. */
function isOneEditApart(a: string, b: string): boolean {
  if (Math.abs(a.length - b.length) > 1) return false;
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  const agree = (skipA: number, skipB: number): boolean => a.slice(at + skipA) === b.slice(at + skipB);
  return agree(1, 1) || agree(1, 0) || agree(0, 1) || (a[at] === b[at + 1] && a[at + 1] === b[at] && agree(2, 2));
}

const analysed = new WeakMap<JsonObject, { key: string; fields: string[][] }>();

function analyse(item: Searchable): string[][] {
  const key = [item.server, ...item.names].join("\n");
  if (analysed.get(item.definition)?.key !== key) analysed.set(item.definition, { key, fields: fieldsOf(item) });
  return analysed.get(item.definition)!.fields;
}

/** The one ranking behind `search_tools`, the assistant and the console. */
export class Ranking<Item> {
  /** For each term: the items that have it, and how strongly, from 0 to 1. */
  readonly #postings = new Map<string, { items: number[]; strengths: number[] }>();
  readonly #termsByInitial = new Map<string, string[]>();
  readonly #byName = new Map<string, number[]>();

  constructor(
    private readonly items: Item[],
    describe: (item: Item) => Searchable,
  ) {
    const described = items.map(describe);
    const documents = described.map(analyse);
    const averages = FIELD_WEIGHTS.map(
      (_weight, field) => documents.reduce((sum, fields) => sum + fields[field]!.length, 0) / items.length || 1,
    );
    documents.forEach((fields, item) => this.#add(item, fields, averages));
    described.forEach(({ names }, item) => {
      for (const name of new Set(names.map((one) => toWords(one).join(" ")))) append(this.#byName, name, item);
    });
    for (const term of this.#postings.keys()) append(this.#termsByInitial, term[0]!, term);
  }

  /** Best first. */
  find(query: string, limit = Infinity, isAllowed: (item: Item) => boolean = () => true): Item[] {
    const scores = this.#score(toWords(query).slice(0, QUERY_WORDS));
    let found: number[] = [];
    scores.forEach((score, item) => score > 0 && isAllowed(this.items[item]!) && found.push(item));
    const floor = FLOOR * found.reduce((best, item) => Math.max(best, scores[item]!), 0);
    found = found.filter((item) => scores[item]! >= floor).sort((a, b) => scores[b]! - scores[a]! || a - b);
    return found.slice(0, limit).map((item) => this.items[item]!);
  }

  #add(item: number, fields: string[][], averages: number[]): void {
    const counts = new Map<string, number>();
    fields.forEach((terms, field) => {
      const share = FIELD_WEIGHTS[field]! / (1 - LENGTH_EFFECT + (LENGTH_EFFECT * terms.length) / averages[field]!);
      for (const term of terms) counts.set(term, (counts.get(term) ?? 0) + share);
    });
    for (const [term, count] of counts) {
      if (!this.#postings.has(term)) this.#postings.set(term, { items: [], strengths: [] });
      const posting = this.#postings.get(term)!;
      posting.items.push(item);
      posting.strengths.push(count / (count + SATURATION));
    }
  }

  #score(words: string[]): Float32Array {
    const [scores, ofWord] = [new Float32Array(this.items.length), new Float32Array(this.items.length)];
    const meaningful = words.filter((word) => !isStopWord(word));
    for (const word of new Set(meaningful.length > 0 ? meaningful : words)) {
      // An item earns each word once, by its best form.
      const [own, forms] = [this.#rarity(stemOf(word)), this.#formsOf(word, words)];
      for (const [term, weight] of forms) {
        const { items, strengths } = this.#postings.get(term)!;
        const worth = weight * Math.min(own, this.#rarity(term));
        for (let at = 0; at < items.length; at++)
          ofWord[items[at]!] = Math.max(ofWord[items[at]!]!, worth * strengths[at]!);
      }
      for (let item = 0; item < scores.length; item++) scores[item]! += ofWord[item]!;
      ofWord.fill(0);
    }
    const best = scores.reduce((a, b) => Math.max(a, b), 0);
    for (const item of this.#byName.get(words.join(" ")) ?? []) scores[item]! += best + 1;
    return scores;
  }

  #rarity(term: string): number {
    const count = this.#postings.get(term)?.items.length ?? 0;
    return Math.log(1 + (this.items.length - count + 0.5) / (count + 0.5));
  }

  /** The terms of the index that a word may stand for, each with its weight. */
  #formsOf(word: string, words: string[]): Array<[string, number]> {
    const term = stemOf(word);
    const [at, isKnown] = [words.indexOf(word), this.#postings.has(term)];
    // The last word may still be being typed.
    const shortest = at === words.length - 1 && (!isKnown || words.length === 1) ? 1 : 4;
    const neighbours = this.#termsByInitial.get(term[0]!) ?? [];
    const isCompletion = (other: string): boolean =>
      (term.length >= shortest && other.startsWith(term)) || (other.length >= 5 && word.startsWith(other));
    const weighted = (terms: Iterable<string>, weight: number): Array<[string, number]> =>
      [...terms]
        .filter((one) => this.#postings.has(one))
        .slice(0, WIDENINGS_PER_WORD)
        .map((one) => [one, weight]);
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

function append<Value>(lists: Map<string, Value[]>, key: string, value: Value): void {
  if (!lists.get(key)?.push(value)) lists.set(key, [value]);
}
