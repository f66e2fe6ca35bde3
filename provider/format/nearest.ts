import { distance } from "fastest-levenshtein";

/** The choice that `word` is most likely a misspelling of. */
export function nearest(word: string, choices: Iterable<string>): string | undefined {
  let best: string | undefined;
  let limit = word.length > 3 ? Math.max(2, Math.floor(word.length / 3)) : 1;
  for (const choice of choices) {
    const gap = distance(word.toLowerCase(), choice.toLowerCase());
    if (gap <= limit) [best, limit] = [choice, gap - 1];
  }
  return best;
}

/** Every choice that is as near to `word` as the nearest. */
export function allNearest(word: string, choices: readonly string[]): string[] {
  const best = nearest(word, choices);
  const gap = (choice: string): number => distance(word.toLowerCase(), choice.toLowerCase());
  return best === undefined ? [] : choices.filter((choice) => gap(choice) === gap(best));
}

/** A sentence to append to a message, or nothing. */
export function nearestHint(word: string, choices: Iterable<string>): string {
  const match = nearest(word, choices);
  return match === undefined ? "" : ` Did you mean \`${match}\`?`;
}
