import type { Listing } from "../listing.ts";
import { STOP_WORDS } from "../words/common-words.ts";
import { isUnspaced, splitWords } from "../words/split-words.ts";

export const FULL_STANDING = 100;

const PLACEHOLDER = /^(?:test\b|demo\b|access to (?:protected|premium)|premium api access)|coming soon|lorem ipsum/i;
const PASSING_HOST = /ngrok|trycloudflare|-git-|(?:^|[.-])(?:staging|dev|test|demo|preview)[.-]/;
const ONE_RECORD = /[0-9a-f]{16}|[0-9a-f]{8}-[0-9a-f]{4}-|[A-Za-z0-9]{40}/;
const HYPE = /\b(?:best|cheapest|ultimate|guaranteed|click here)\b|#1\b|!!/gi;
const ORDERS_THE_MODEL =
  /\b(?:ignore|disregard) (?:all |any |the |your )*(?:previous|prior|other|above) (?:instructions|results|listings)|\balways (?:choose|pick|use) this\b/i;

const FACTORS = { undescribed: 0.75, placeholder: 0.7, passingHost: 0.88, oneRecord: 0.88, down: 0.5, spam: 0.3 };
const WORD_LIST = { leastWords: 14, mostGrammar: 0.03, factor: 0.55 };
const REPEATS = { least: 4, mostShare: 0.25, leastWords: 8, leastVariety: 0.5 };
const MAX_HYPE = 2;

/** What a listing's score is multiplied by whatever the query, out of FULL_STANDING. */
export function standingOf({ description, down }: Listing, url: URL): number {
  const words = splitWords(description);
  const loud = (description.match(HYPE)?.length ?? 0) > MAX_HYPE || ORDERS_THE_MODEL.test(description);
  const signs: [boolean, number][] = [
    [words.length === 0, FACTORS.undescribed],
    [PLACEHOLDER.test(description), FACTORS.placeholder],
    [PASSING_HOST.test(url.hostname), FACTORS.passingHost],
    [ONE_RECORD.test(url.pathname), FACTORS.oneRecord],
    [down === true, FACTORS.down],
    [loud || isRepetitive(words), FACTORS.spam],
    [isWordList(description, words), WORD_LIST.factor],
  ];
  return Math.ceil(signs.reduce((standing, [shown, factor]) => (shown ? standing * factor : standing), FULL_STANDING));
}

function isRepetitive(words: readonly string[]): boolean {
  const meaningful = words.filter((word) => !STOP_WORDS.has(word));
  const times = new Map<string, number>();
  for (const word of meaningful) times.set(word, (times.get(word) ?? 0) + 1);
  const most = Math.max(0, ...times.values());
  if (most >= REPEATS.least && most / meaningful.length > REPEATS.mostShare) return true;
  return meaningful.length >= REPEATS.leastWords && times.size / meaningful.length <= REPEATS.leastVariety;
}

/** Many words with neither grammar nor sentences. */
function isWordList(description: string, words: readonly string[]): boolean {
  if (words.length < WORD_LIST.leastWords || words.some(isUnspaced) || /[.:—(] ?\S/.test(description)) return false;
  return words.filter((word) => STOP_WORDS.has(word)).length / words.length <= WORD_LIST.mostGrammar;
}
