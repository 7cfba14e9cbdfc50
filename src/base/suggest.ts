// "Did you mean" hints for misspelt commands, flags and names.

import * as levenshtein from 'fastest-levenshtein';

/** The known word that `word` is most likely a typo for. */
export function nearest(word: string, known: readonly string[]): string | undefined {
  const typed = word.slice(0, 100).toLowerCase();
  const sorted = (text: string): string => [...text].sort().join('');
  const cost = (candidate: string): number => {
    if (sorted(candidate) === sorted(typed)) return 0;
    const distance = levenshtein.distance(typed, candidate);
    return typed.length > 2 && candidate.startsWith(typed) ? Math.min(distance, 1.5) : distance;
  };
  const scored = known.map((candidate) => ({ candidate, cost: cost(candidate.toLowerCase()) }));
  return scored.sort((a, b) => a.cost - b.cost)[0]?.candidate;
}

/** A hint that names the nearest known word if it is near enough, and otherwise gives `fallback` or all of them. */
export function didYouMean(word: string, known: readonly string[], fallback?: string): string {
  const best = nearest(word, known) ?? '';
  const distance = levenshtein.distance(word.slice(0, 100).toLowerCase(), best.toLowerCase());
  const tolerated = Math.min(word.length - 1, Math.max(2, word.length / 3));
  const isNear = best !== '' && (distance <= tolerated || (word !== '' && best.startsWith(word)));
  return isNear ? `did you mean ${best}?` : (fallback ?? `use one of ${known.join(', ')}`);
}
