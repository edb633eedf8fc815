import { closest, distance } from "fastest-levenshtein";

/**
 * Control characters, the invisible ones that reorder or hide text, and half a surrogate pair, which strict JSON
 * parsers refuse. Joiners stay: scripts and emoji need them.
 */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}]|(?![\u200c\u200d])\p{Cf}/gu;

/** A stranger's text as one short line that is safe in a terminal and in a message. */
export function oneLine(text: string, maxLength = 200): string {
  const characters = [
    ...text
      .slice(0, maxLength * 4)
      .replace(UNPRINTABLE, " ")
      .replace(/\s+/g, " ")
      .trim(),
  ];
  return characters.length > maxLength ? `${characters.slice(0, maxLength - 1).join("")}…` : characters.join("");
}

/** Keeps lines and tabs, and shows anything else that a terminal would act on as an escape. */
export function terminalSafe(text: string): string {
  return text
    .replaceAll("\r\n", "\n")
    .replace(UNPRINTABLE, (character) => ("\n\t".includes(character) ? character : escaped(character)));
}

function escaped(character: string): string {
  return character
    .split("")
    .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)
    .join("");
}

/** The known name that `typed` is most like, whatever its letter case. */
export function nearest(typed: string, known: readonly string[]): { name: string; edits: number } {
  const wanted = typed.slice(0, 100).toLowerCase();
  const lowered = known.map((name) => name.toLowerCase());
  const match = closest(wanted, lowered);
  return { name: known[lowered.indexOf(match)] ?? match, edits: distance(wanted, match) };
}
