const MAX_WORD_LENGTH = 30;

const UNSPACED = "\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Hangul}\\p{sc=Thai}ー";
const RUNS = new RegExp(`[${UNSPACED}]+|(?:(?![${UNSPACED}])[\\p{L}\\p{N}\\p{M}])+`, "gu");
const STARTS_UNSPACED = new RegExp(`^[${UNSPACED}]`, "u");
const ASCII_RUNS = /[A-Za-z0-9]+/g;
const HUMP = /(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|(?<=[A-Za-z]{3})(?=\d)/;
const MAY_HAVE_HUMP = /.[A-Z\d]/;
const ARTICLES = new Set(["a", "an", "the", "this", "that", "my", "your", "any", "some", "s"]);

/** Lower-case words in order. `camelCase` gives its parts and then the whole; a run of Chinese or Japanese is one. */
export function splitWords(text: string): string[] {
  const runs = /^[ -~]*$/.test(text) ? text.match(ASCII_RUNS) : folded(text).match(RUNS);
  const words: string[] = [];
  for (const run of runs ?? []) {
    if (!isUnspaced(run) && (run.length > MAX_WORD_LENGTH * 2 || isIdentifier(run))) continue;
    const parts = MAY_HAVE_HUMP.test(run) ? run.split(HUMP) : [];
    for (const part of parts.length > 1 ? [...parts, run] : [run]) {
      const word = part.toLowerCase();
      if (!ARTICLES.has(word) && (word.length <= MAX_WORD_LENGTH || isUnspaced(word))) words.push(word);
    }
  }
  return words;
}

/** Whether the word is in a script that puts no spaces between words. */
export function isUnspaced(word: string): boolean {
  return word.charCodeAt(0) > 0xff && STARTS_UNSPACED.test(word);
}

/** A hash, an address or a serial number. */
export function isIdentifier(run: string): boolean {
  return run.length >= 12 && /\d/.test(run) && (/^\d+$/.test(run) || (run.match(/\d+/g)?.length ?? 0) >= 3);
}

function folded(text: string): string {
  return text
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]|\p{Default_Ignorable_Code_Point}/gu, "")
    .normalize("NFC");
}
