// Joins the ranking by words with the nearness of vectors. Both are scaled to the query's best, so any model fits.
import { FLOOR, type Hit, type Searched, type WordScores } from "./ranking";
import { dot, type Slot } from "./vectors";

const WEIGHT_OF_WORDS = 0.3;
/** Every document is somewhat near, so those that share no word are cut off by their number. */
const MOST_BY_MEANING_ALONE = 20;

/** `slots` has the vectors of each segment. A document without one is ranked by its words. */
export function fuse(
  searched: Searched[],
  words: WordScores,
  slots: Array<Slot[] | undefined>,
  query: Int8Array,
): Hit[] {
  const documents: Array<{ hit: Hit; byWords: number; nearness: number | undefined; score: number }> = [];
  let [position, sum, count, nearest] = [0, 0, 0, -Infinity];
  searched.forEach(({ segment, hidden }, at) => {
    for (let item = 0; item < segment.size; item++, position++) {
      if (hidden?.has(item)) continue;
      const { vector, norm = 1 } = slots[at]?.[item] ?? {};
      const nearness = vector?.length === query.length ? dot(vector, query) / norm : undefined;
      if (nearness !== undefined) [sum, count, nearest] = [sum + nearness, count + 1, Math.max(nearest, nearness)];
      documents.push({
        hit: [at, item],
        byWords: words.scores[position]! / (words.best || 1),
        nearness,
        score: words.exact.has(position) ? 1 : 0,
      });
    }
  });
  const mean = sum / count;
  for (const one of documents) {
    const byMeaning =
      one.nearness === undefined || nearest <= mean ? one.byWords : (one.nearness - mean) / (nearest - mean);
    one.score += WEIGHT_OF_WORDS * one.byWords + (1 - WEIGHT_OF_WORDS) * byMeaning;
  }
  const sharesWords = ({ byWords }: { byWords: number }): boolean => byWords >= FLOOR;
  let others = 0;
  return documents
    .filter((one) => sharesWords(one) || one.score >= FLOOR)
    .sort((a, b) => b.score - a.score)
    .filter((one) => sharesWords(one) || others++ < MOST_BY_MEANING_ALONE)
    .map(({ hit }) => hit);
}
