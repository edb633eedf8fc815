import { oneLine } from "../../core/text.ts";

/** Joiners, variation selectors, tag characters and fillers can all carry text that a person does not see. */
const INVISIBLE = /[\p{Default_Ignorable_Code_Point}\p{Cs}\p{Co}\u2800]/gu;
const ALREADY_PLAIN = /^[!-~]+(?: [!-~]+)*$/;

/** A stranger's value as one short, visible line. Empty unless it is text. */
export function listedText(value: unknown, maxLength: number): string {
  if (typeof value !== "string") return "";
  if (value.length <= maxLength && ALREADY_PLAIN.test(value)) return value;
  return oneLine(value.slice(0, maxLength * 8).replace(INVISIBLE, ""), maxLength);
}

/** The first of the values that is text. */
export function firstText(values: readonly unknown[], maxLength: number): string | undefined {
  for (const value of values) {
    const text = listedText(value, maxLength);
    if (text) return text;
  }
  return undefined;
}
