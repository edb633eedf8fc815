import { STOP_WORDS, WEAK_STEMS } from "../words/common-words.ts";
import { EVERYDAY_STEMS } from "../words/everyday-words.ts";
import { isUnspaced, splitWords } from "../words/split-words.ts";
import { stem } from "../words/stem.ts";
import { isInThesaurus, neighboursOf, type Phrase, phrasesIn, piecesOf, sensesOf } from "../words/thesaurus.ts";
import type { Vocabulary } from "./vocabulary.ts";

const MAX_QUERY_LENGTH = 1000;
const MAX_CONCEPTS = 32;
const MAX_CORRECTED_WORDS = 6;
const IMPORTANCE = { weak: 0.2, number: 0.3, value: 0.6, phrase: 0.7, pair: 0.5, character: 0.15, topic: 1.3 };
const MATCH = { correction: 0.85, joined: 1, part: 0.6, compound: 0.5, doer: 0.6, topicSynonym: 0.8 };
/** In words. Further apart than this, two words are seldom about each other. */
const MAX_SENSE_DISTANCE = 7;
const MAX_TOPICS = 3;
/** What follows one of these is more often the subject or the reason than the service that is wanted. */
const ASIDE_OPENERS: ReadonlySet<string> = new Set(["about", "so", "for", "because", "on"]);
const ASIDE_SHARE = 0.75;
/** The "2" of "pdf2text". */
const TWO_FOR_TO = /(?<=[a-z]{3})2(?=[a-z]{2,}\b)/gi;
/** In lower case it is a pronoun. */
const UNITED_STATES = /\bU\.?S\b/g;

/** A value in a query says what kind of input the endpoint must take. */
const VALUES: readonly (readonly [RegExp, string])[] = [
  [/\bhttps?:\/\/\S+/gi, "url"],
  [/[\w.+-]{1,64}@[\w-]+\.[\w.]+/g, "email"],
  [/\b0x[0-9a-f]{64}\b/gi, "transaction"],
  [/\b0x[0-9a-f]{6,40}\b/gi, "address"],
  [/\b\d{1,3}(?:\.\d{1,3}){3}\b/g, "ip"],
  [/\b[\w-]{1,63}\.(?:com|org|net)\b/gi, "domain"],
  [/\b[\w-]{1,63}\.eth\b/gi, "ens"],
  [/(?<!\w)@\w{2,}/g, "username"],
];

/** One thing that a query asks for, and the terms that a listing may have for it. */
export interface Concept {
  /** The query's own term. */
  term: string;
  importance: number;
  /** How much of a match each term is, up to 1. */
  matches: Map<string, number>;
}

/** Any text is only words: nothing in it is an operator. */
export function readQuery(
  query: string,
  vocabulary: Vocabulary,
  listedAmong: (terms: string[]) => ReadonlySet<string>,
): Concept[] {
  const { text, kinds } = withoutValues(query.slice(0, MAX_QUERY_LENGTH));
  const words = splitWords(text.replace(TWO_FOR_TO, " to ").replace(UNITED_STATES, "usa"));
  const stems = words.map(stem);
  const listed = listedAmong(stems);
  let corrected = 0;

  const byWord = words.map((word, n): Concept | undefined => {
    if (STOP_WORDS.has(word) || isUnspaced(word)) return undefined;
    const term = stem(word);
    const concept = conceptOf(
      term,
      WEAK_STEMS.has(term) ? IMPORTANCE.weak : /^\d+$/.test(word) ? IMPORTANCE.number : 1,
    );
    const compounds = WEAK_STEMS.has(term) ? [] : vocabulary.compoundsWith(word);
    for (const compound of compounds) offer(concept, stem(compound), MATCH.compound);
    if (!WEAK_STEMS.has(term)) for (const form of doerForms(word)) offer(concept, stem(form), MATCH.doer);
    const known = listed.has(term) || isInThesaurus(term) || WEAK_STEMS.has(term);
    if (!known && !EVERYDAY_STEMS.has(term) && /^[a-z]+$/.test(word) && corrected++ < MAX_CORRECTED_WORDS) {
      const guesses = vocabulary.corrections(word).map(stem);
      for (const guess of guesses) widen(concept, guess, MATCH.correction);
      stems[n] = guesses[0] ?? term;
      concept.term = guesses[0] ?? term;
    }
    if (!known) for (const part of vocabulary.partsOf(word, 3)) widen(concept, stem(part), MATCH.part);
    return concept;
  });

  byWord.forEach((concept, n) => {
    const next = byWord[n + 1];
    if (concept && next)
      for (const each of [concept, next]) offer(each, stem(`${words[n]}${words[n + 1]}`), MATCH.joined);
  });
  lowerAsides(words, byWord);
  const phrases = phrasesIn(stems);
  const ofGrammar = phrases.flatMap(({ term, start, length }) => {
    const members = byWord.slice(start, start + length).filter((concept) => concept !== undefined);
    for (const member of members) widen(member, term, 1);
    return members.length > 0 ? [] : [conceptOf(term, IMPORTANCE.phrase)];
  });

  const all = [
    ...topicsOf([...stems.map((term, start) => ({ term, start, length: 1 })), ...phrases]),
    ...byWord.filter((concept) => concept !== undefined),
    ...ofGrammar,
    ...words.filter(isUnspaced).flatMap(unspacedConcepts),
    ...kinds.map((kind) => conceptOf(stem(kind), IMPORTANCE.value)),
  ];
  const distinct = all.filter(({ term }, n) => all.findIndex((other) => other.term === term) === n);
  return distinct.sort((a, b) => b.importance - a.importance).slice(0, MAX_CONCEPTS);
}

/** "Trade" for "trader" and the other way: the stemmer keeps short ones apart. */
function doerForms(word: string): string[] {
  const doer = /^([a-z]{4,})ers?$/.exec(word)?.[1];
  return doer ? [`${doer}ing`] : [`${stem(word).replace(/e$/, "")}er`];
}

function lowerAsides(words: readonly string[], byWord: readonly (Concept | undefined)[]): void {
  const first = byWord.findIndex((concept) => concept?.importance === 1);
  const opener = words.findIndex((word, n) => n > first && ASIDE_OPENERS.has(word));
  if (first < 0 || opener < 0) return;
  for (const concept of byWord.slice(opener)) if (concept) concept.importance *= ASIDE_SHARE;
}

/** What pairs of the query's words ask for without naming it. */
function topicsOf(spans: readonly Phrase[]): Concept[] {
  const senses = spans.flatMap((span) =>
    sensesOf(span.term).filter(({ partners }) =>
      spans.some((other) => partners.has(other.term) && areNear(span, other)),
    ),
  );
  const unnamed = [...new Set(senses)].filter(({ topics }) => !spans.some(({ term }) => term === topics[0]));
  return unnamed.slice(0, MAX_TOPICS).map(({ topics: [topic = "", ...others] }) => {
    const concept = conceptOf(topic, IMPORTANCE.topic);
    for (const other of others) offer(concept, other, MATCH.topicSynonym);
    return concept;
  });
}

/** A word is no partner of itself, or of a phrase that it is part of. */
function areNear(a: Phrase, b: Phrase): boolean {
  const apart = a.start + a.length <= b.start || b.start + b.length <= a.start;
  return apart && a.term !== b.term && Math.abs(a.start - b.start) <= MAX_SENSE_DISTANCE;
}

function withoutValues(query: string): { text: string; kinds: string[] } {
  const kinds: string[] = [];
  const text = VALUES.reduce(
    (rest, [pattern, kind]) =>
      rest.replace(pattern, (value) => {
        kinds.push(kind);
        // Alone, a value is more likely the name of the service that is wanted.
        return value === query.trim() ? value : " ";
      }),
    query,
  );
  return { text, kinds };
}

function unspacedConcepts(run: string): Concept[] {
  return piecesOf(run).map((piece) => {
    const guessed = [...piece].length > 1 ? IMPORTANCE.pair : IMPORTANCE.character;
    return conceptOf(piece, isInThesaurus(piece) || piece === run ? 1 : guessed);
  });
}

function conceptOf(term: string, importance: number): Concept {
  const concept = { term, importance, matches: new Map<string, number>() };
  widen(concept, term, 1);
  return concept;
}

function widen(concept: Concept, term: string, match: number): void {
  offer(concept, term, match);
  for (const [neighbour, nearness] of neighboursOf(term)) offer(concept, neighbour, match * nearness);
}

function offer({ matches }: Concept, term: string, match: number): void {
  matches.set(term, Math.max(match, matches.get(term) ?? 0));
}
