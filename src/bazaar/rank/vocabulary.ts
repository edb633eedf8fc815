import { distance } from "fastest-levenshtein";
import { THESAURUS_WORDS } from "../words/thesaurus.ts";

const MIN_CORRECTED_LENGTH = 4;
const TWO_EDITS_LENGTH = 8;
const MIN_PART_LENGTH = 4;
const MAX_GUESSES = 4;
const MAX_WORDS_TRIED = 40;

/** The words that listings and the thesaurus use, for guessing at one that they do not. */
export class Vocabulary {
  readonly #words: ReadonlySet<string>;
  readonly #byLength = new Map<number, string[]>();
  /** One word to a line, so that finding a word inside others is one native search. */
  readonly #lines: string;

  constructor(listed: readonly string[]) {
    this.#words = new Set([...THESAURUS_WORDS, ...listed]);
    for (const word of this.#words) add(this.#byLength, word.length, word);
    this.#lines = `\n${listed.join("\n")}\n`;
  }

  /** The two words that this one runs together, if it does. */
  partsOf(word: string, least = MIN_PART_LENGTH): string[] {
    for (let cut = least; cut <= word.length - least; cut++) {
      const head = word.slice(0, cut);
      if (this.#words.has(head) && this.#words.has(word.slice(cut))) return [head, word.slice(cut)];
    }
    return [];
  }

  /** Listed words such as "coinprice", for "price". */
  compoundsWith(part: string): string[] {
    if (part.length < MIN_PART_LENGTH) return [];
    const found = new Set<string>();
    let at = this.#lines.indexOf(part);
    for (let tried = 0; at >= 0 && tried < MAX_WORDS_TRIED && found.size < MAX_GUESSES; tried++) {
      const end = this.#lines.indexOf("\n", at);
      const word = this.#lines.slice(this.#lines.lastIndexOf("\n", at) + 1, end);
      if (this.partsOf(word).includes(part)) found.add(word);
      at = this.#lines.indexOf(part, end);
    }
    return [...found];
  }

  /** The nearest words. Two letters that changed places are one edit. */
  corrections(typed: string): string[] {
    if (typed.length < MIN_CORRECTED_LENGTH) return [];
    const swaps = [...typed.slice(1)].map((letter, n) => typed.slice(0, n) + letter + typed[n] + typed.slice(n + 2));
    const byEdits: string[][] = [[], swaps.filter((word) => this.#words.has(word)), []];
    const most = typed.length >= TWO_EDITS_LENGTH ? 2 : 1;
    for (let length = typed.length - most; length <= typed.length + most; length++) {
      for (const word of this.#byLength.get(length) ?? []) {
        // A short word with another first letter is another word.
        if (word[0] !== typed[0] && (typed.length < 6 || !word.endsWith(typed.slice(1)))) continue;
        const edits = distance(typed, word);
        if (edits <= most) byEdits[edits]?.push(word);
      }
    }
    return (byEdits.find((words) => words.length > 0) ?? []).slice(0, MAX_GUESSES);
  }
}

function add<Key>(lists: Map<Key, string[]>, key: Key, word: string): void {
  const list = lists.get(key);
  if (list) list.push(word);
  else lists.set(key, [word]);
}
