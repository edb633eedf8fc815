import { THESAURUS_WORDS } from "../src/bazaar/words/thesaurus.ts";
import { BASE_SEPOLIA } from "../src/core/networks.ts";

const VOCABULARY_SIZE = 30_000;
const HOSTS = 3000;
/** As in Coinbase's Bazaar, one host has this share of all listings. */
const BIGGEST_HOST_SHARE = 0.39;
const COMMONEST = "token data price wallet get market analysis base search crypto agent address".split(" ");
const GRAMMAR = ["for", "and", "with", "of", "the", "from"];
const SYLLABLES = [..."bdfgklmnprstvz"].flatMap((consonant) => [..."aeiou"].map((vowel) => consonant + vowel));
const AMOUNTS = ["1000", "2000", "5000", "10000", "20000", "50000", "100000", "250000"];

/** Real words first, then invented ones for the long tail. */
const WORDS = [...new Set([...COMMONEST, ...THESAURUS_WORDS])];
while (WORDS.length < VOCABULARY_SIZE) {
  const random = seeded(WORDS.length);
  WORDS.push(Array.from({ length: 3 + (WORDS.length % 2) }, () => pick(SYLLABLES, random)).join(""));
}

/** The same listing for the same number. Words and hosts follow Zipf's law. */
export function generatedListing(n: number): object {
  const random = seeded(n);
  const word = (): string => WORDS[zipf(VOCABULARY_SIZE, random)] ?? "";
  const sentence = (length: number): string =>
    Array.from({ length }, (_, at) => (at % 4 === 3 ? pick(GRAMMAR, random) : word())).join(" ");
  const fields = (count: number, value: () => unknown): object =>
    Object.fromEntries(Array.from({ length: count }, () => [word(), value()]));
  const host = random() < BIGGEST_HOST_SHARE ? 0 : zipf(HOSTS, random);
  const resource = `https://${WORDS.at(-1 - host)}.example/api/v1/${word()}/${word()}-${n}`;
  const offer = {
    scheme: "exact",
    network: BASE_SEPOLIA.id,
    asset: BASE_SEPOLIA.usdc.address,
    payTo: `0x${"42".repeat(20)}`,
    maxAmountRequired: pick(AMOUNTS, random),
    maxTimeoutSeconds: 300,
    resource,
    description: `${sentence(7)}. ${sentence(Math.floor(random() * 40))}`,
    outputSchema: {
      input: {
        method: "GET",
        queryParams: fields(n % 4, () => ({ type: "string", required: true, description: sentence(6) })),
      },
      output: { example: fields(6, () => sentence(8)) },
    },
  };
  return { resource, type: "http", x402Version: 2, accepts: [offer], lastUpdated: "2026-03-01T00:00:00Z" };
}

function zipf(size: number, random: () => number): number {
  return Math.floor((size + 1) ** random()) - 1;
}

function pick(list: readonly string[], random: () => number): string {
  return list[Math.floor(random() * list.length)] ?? "";
}

function seeded(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return () => {
    state = (state + 0x7f4a7c15) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    return (Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >>> 0) / 2 ** 32;
  };
}
