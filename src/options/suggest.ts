import { closest, distance } from 'fastest-levenshtein';

/** Gives " Did you mean …?" if one of the candidates is near, or with `always`. */
export function suggest(word: string, candidates: string[], always = false): string {
  if (candidates.length === 0) return '';
  const nearest =
    candidates.find((candidate) => word.length > 3 && candidate.startsWith(word)) ?? closest(word, candidates);
  const isNear = nearest.startsWith(word) || distance(word, nearest) <= Math.max(2, word.length / 3);
  return isNear || always ? ` Did you mean ${nearest}?` : '';
}
