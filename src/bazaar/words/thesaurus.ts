import { RELATED } from "./related.ts";
import { SENSES } from "./senses.ts";
import { isUnspaced, splitWords } from "./split-words.ts";
import { stem } from "./stem.ts";
import { SYNONYMS } from "./synonyms.ts";
import { TRANSLATIONS } from "./translations.ts";

export const SYNONYM_WEIGHT = 0.8;
const RELATED_WEIGHT = 0.72;
/** A translation's own synonyms are one step further off. */
const TRANSLATION_WEIGHT = 0.95;
const MAX_PHRASE_WORDS = 4;
const MAX_UNSPACED_LENGTH = 10;

export interface Phrase {
  term: string;
  start: number;
  length: number;
}

/** A topic that a word names when a query also has one of its partners. */
export interface Sense {
  partners: ReadonlySet<string>;
  topics: readonly string[];
}

const senses = new Map<string, Sense[]>();
const neighbours = new Map<string, Map<string, number>>();
const phraseOpenings = new Set<string>();
const spellings = new Set<string>();

for (const line of linesOf(SYNONYMS)) link(termsIn(line), termsIn(line), SYNONYM_WEIGHT);
for (const line of linesOf(RELATED)) {
  const [asked = "", listed = ""] = line.split(">");
  link(termsIn(asked), termsIn(listed), RELATED_WEIGHT);
}
for (const line of linesOf(SENSES)) {
  const [words = [], partners = [], topics = []] = line.split(/[+>]/).map(termsIn);
  const sense = { partners: new Set(partners), topics };
  for (const word of words) senses.set(word, [...sensesOf(word), sense]);
}
for (const line of linesOf(TRANSLATIONS)) {
  const terms = termsIn(line);
  const foreign = terms.filter(isUnspaced);
  for (const english of terms.filter((term) => !isUnspaced(term))) {
    for (const [term, weight] of neighboursOf(english)) link(foreign, [term], weight * TRANSLATION_WEIGHT);
  }
  link(foreign, terms, TRANSLATION_WEIGHT);
  link(terms, foreign, SYNONYM_WEIGHT);
}

/** Every English word in the tables, as it is spelt. */
export const THESAURUS_WORDS: readonly string[] = [...spellings];

/** Other terms that a listing may use for this one, each with how much of a match it is. */
export function neighboursOf(term: string): ReadonlyMap<string, number> {
  return neighbours.get(term) ?? new Map();
}

export function sensesOf(term: string): readonly Sense[] {
  return senses.get(term) ?? [];
}

export function isInThesaurus(term: string): boolean {
  return neighbours.has(term);
}

/** The tables' phrases among these stems. Each is indexed as one term. */
export function phrasesIn(stems: readonly string[]): Phrase[] {
  const phrases: Phrase[] = [];
  stems.forEach((first, start) => {
    let term = first;
    for (let length = 2; length <= MAX_PHRASE_WORDS && phraseOpenings.has(term); length++) {
      term = `${term}_${stems[start + length - 1]}`;
      if (neighbours.has(term)) phrases.push({ term, start, length });
    }
  });
  return phrases;
}

/** With no spaces to go by: each character, each pair, and each longer word that the tables know. */
export function piecesOf(run: string): string[] {
  const characters = [...run];
  return characters.flatMap((_, start) =>
    Array.from({ length: Math.min(MAX_UNSPACED_LENGTH, characters.length - start) }, (_, more) =>
      characters.slice(start, start + more + 1).join(""),
    ).filter((piece, more) => neighbours.has(piece) || (more < 2 && !/^\p{sc=Hiragana}$/u.test(piece))),
  );
}

function linesOf(table: string): string[] {
  return table.trim().split("\n");
}

function termsIn(list: string): string[] {
  return list.split(",").map((entry) => {
    const words = splitWords(entry);
    for (const word of words) if (/^[a-z]+$/.test(word)) spellings.add(word);
    const stems = words.map(stem);
    for (let length = 1; length < stems.length; length++) phraseOpenings.add(stems.slice(0, length).join("_"));
    const term = stems.join("_");
    if (!neighbours.has(term)) neighbours.set(term, new Map());
    return term;
  });
}

function link(from: readonly string[], to: readonly string[], weight: number): void {
  for (const term of from) {
    const known = neighbours.get(term);
    for (const other of to) if (other !== term) known?.set(other, Math.max(weight, known.get(other) ?? 0));
  }
}
