import type { Listing } from "../listing.ts";
import { STOP_WORDS } from "../words/common-words.ts";
import { isUnspaced, splitWords } from "../words/split-words.ts";
import { stem } from "../words/stem.ts";
import { phrasesIn, piecesOf } from "../words/thesaurus.ts";

export const MAX_IMPACT = 255;
const SATURATION = 1.2;
const LENGTH_EFFECT = 0.45;
/** A word counts this much the second time in one part of a listing, and nothing after that. */
const REPEAT_SHARE = 0.35;
const MAX_LEAD_LENGTH = 140;
const END_OF_LEAD = /[.!?:;](?:\s|$)|\s[—–-]\s|。/g;
const MIN_LEAD_LENGTH = 12;
const PLATFORM =
  /(?:\.(?:vercel|netlify|up\.railway|onrender|herokuapp|workers|pages|fly|a\.run|ngrok(?:-free)?))?\.[^.]+$/;

interface Part {
  weight: number;
  /** In words. A longer part says less with each of them. */
  usualLength: number;
  text(listing: Listing, url: URL): string;
}

const PARTS: readonly Part[] = [
  { weight: 1.15, usualLength: 3, text: (_, url) => pathText(url) },
  { weight: 0.6, usualLength: 3, text: (_, url) => url.hostname.replace(PLATFORM, "") },
  { weight: 1, usualLength: 4, text: ({ name = "", categories }) => [name, ...categories].join(" ") },
  { weight: 1.1, usualLength: 7, text: ({ description }) => leadOf(description) },
  { weight: 0.9, usualLength: 24, text: ({ description }) => description },
  { weight: 0.4, usualLength: 5, text: ({ input }) => input?.fields.map(({ name }) => name).join(" ") ?? "" },
  {
    weight: 0.25,
    usualLength: 20,
    text: ({ input }) => input?.fields.map(({ description = "" }) => description).join(" ") ?? "",
  },
  { weight: 0.25, usualLength: 15, text: ({ output }) => output },
];

/** How much each term says about the listing, from 1 to MAX_IMPACT: the listing's side of BM25F. */
export function listingTerms(listing: Listing, url: URL, seeWord: (word: string) => void): Map<string, number> {
  const weights = new Map<string, number>();
  for (const { weight, usualLength, text } of PARTS) {
    const terms = termsOf(splitWords(text(listing, url)), seeWord);
    const each = weight / (1 - LENGTH_EFFECT + LENGTH_EFFECT * Math.max(0.5, terms.length / usualLength));
    const times = new Map<string, number>();
    for (const term of terms) {
      const before = times.get(term) ?? 0;
      times.set(term, before + 1);
      if (before < 2) weights.set(term, (weights.get(term) ?? 0) + each * (before === 0 ? 1 : REPEAT_SHARE));
    }
  }
  for (const [term, weight] of weights) weights.set(term, Math.ceil((MAX_IMPACT * weight) / (weight + SATURATION)));
  return weights;
}

function termsOf(words: readonly string[], seeWord: (word: string) => void): string[] {
  const stems = words.map(stem);
  const terms = phrasesIn(stems).map(({ term }) => term);
  words.forEach((word, n) => {
    if (isUnspaced(word)) terms.push(...piecesOf(word));
    else if (!STOP_WORDS.has(word)) {
      terms.push(stems[n] ?? word);
      seeWord(word);
    }
  });
  return terms;
}

/** The first clause, which is where a seller says what the endpoint is for. */
function leadOf(description: string): string {
  END_OF_LEAD.lastIndex = MIN_LEAD_LENGTH;
  return description.slice(0, Math.min(END_OF_LEAD.exec(description)?.index ?? MAX_LEAD_LENGTH, MAX_LEAD_LENGTH));
}

function pathText({ pathname, search }: URL): string {
  const path = (pathname + search).replace(/\/(?:api|v\d+|x402)(?=\/)|[0-9a-f]{8}-[0-9a-f-]{27}/gi, "");
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}
