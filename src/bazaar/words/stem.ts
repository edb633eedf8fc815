// Porter's algorithm, less the endings that join words which mean different things in a listing.

const MAX_REMEMBERED = 20_000;

const IRREGULAR = new Map(
  Object.entries({
    news: "news",
    series: "series",
    analysis: "analyz",
    analyses: "analyz",
    analyse: "analyz",
    marketing: "marketing",
    accounting: "accounting",
    futures: "futures",
    following: "follow",
    general: "general",
    authority: "authority",
    summary: "summar",
    summaries: "summar",
    historical: "histori",
    historic: "histori",
    verification: "verifi",
    classification: "classifi",
    notification: "notifi",
    transcription: "transcrib",
    transcript: "transcrib",
    conversion: "convert",
    safety: "safe",
    risky: "risk",
    bought: "buy",
    sold: "sell",
    sent: "send",
    paid: "pay",
    held: "hold",
    people: "person",
    indices: "index",
    government: "government",
    securities: "securities",
    employer: "employer",
    positive: "positive",
    community: "community",
    communities: "community",
    organic: "organic",
    personal: "personal",
    international: "international",
    informal: "informal",
    wrote: "write",
    written: "write",
    spent: "spend",
    stolen: "steal",
    chosen: "choos",
    drawn: "draw",
    hidden: "hide",
    undone: "undo",
    fearful: "fear",
    greedy: "greed",
    legally: "legal",
    lately: "recent",
    expiry: "expir",
    recognition: "recogn",
    description: "describ",
    subscription: "subscrib",
    redemption: "redeem",
    validity: "valid",
  }),
);

const DERIVED: readonly (readonly [RegExp, string])[] = [
  [/ational$/, "ate"],
  [/tional$/, "tion"],
  [/([ea])nci$/, "$1nce"],
  [/i[sz](?:er|ation)$/, "ize"],
  [/(?<=[rmln])ise$/, "ize"],
  [/bli$/, "ble"],
  [/(al|ent|e|ous)li$/, "$1"],
  [/at(?:ion|or)$/, "ate"],
  [/(ive|ful|ous)ness$/, "$1"],
  [/aliti$/, "al"],
  [/iviti$/, "ive"],
  [/biliti$/, "ble"],
  [/logi$/, "log"],
];
const QUALITIES: readonly (readonly [RegExp, string])[] = [
  [/ic(?:ate|iti|al)$/, "ic"],
  [/alize$/, "al"],
  [/(?:ative|ful|ness)$/, ""],
];
const ENDINGS = /(?:al|[ae]nce|er|ic|[ai]ble|ant|e?ment|ent|(?<=[st])ion|(?<=ct)or|ism|ate|iti|ous|ive|ize)$/;

const remembered = new Map<string, string>();

export function stem(word: string): string {
  const known = remembered.get(word);
  if (known !== undefined) return known;
  if (remembered.size >= MAX_REMEMBERED) remembered.clear();
  const found = IRREGULAR.get(word) ?? (/^[a-z]{4,}$/.test(word) ? strip(word) : word);
  remembered.set(word, found);
  return found;
}

function strip(word: string): string {
  const singular = word.replace(/(ss|i)es$/, "$1").replace(/([^su])s$/, "$1");
  const irregular = IRREGULAR.get(singular);
  if (irregular) return irregular;
  const plain = withoutTense(singular).replace(/(?<=.[^aeiou])y$/, "i");
  const root = replaced(replaced(replaced(plain, DERIVED, 1), QUALITIES, 1), [[ENDINGS, ""]], 2);
  const bare = root.replace(/e$/, "");
  const syllables = measure(bare);
  return syllables > 1 ? bare.replace(/ll$/, "l") : syllables === 1 && !endsShort(bare) ? bare : root;
}

function withoutTense(word: string): string {
  if (word.endsWith("eed")) return measure(word.slice(0, -3)) > 0 ? word.slice(0, -1) : word;
  const root = word.replace(/(?:ed|ing)$/, "");
  if (root === word || !/[aeiouy]/.test(root)) return word;
  if (/(?:at|bl|iz|[rm]is)$/.test(root)) return `${root}e`;
  if (/([^aeioulsz])\1$/.test(root)) return root.slice(0, -1);
  return measure(root) === 1 && endsShort(root) ? `${root}e` : root;
}

function replaced(word: string, rules: readonly (readonly [RegExp, string])[], leastMeasure: number): string {
  const rule = rules.find(([ending]) => ending.test(word));
  return rule && measure(word.replace(rule[0], "")) >= leastMeasure ? word.replace(...rule) : word;
}

function measure(root: string): number {
  return root.replace(/(?<=[^aeiou])y/g, "i").match(/[aeiou][^aeiou]/g)?.length ?? 0;
}

function endsShort(root: string): boolean {
  return /[^aeiou][aeiouy][^aeiouwxy]$/.test(root);
}
