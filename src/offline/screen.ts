import { holdsCardNumber } from "../core/card-number.ts";
import { type Refusal, refuse } from "../core/errors.ts";
import { MAX_JSON_DEPTH, nestsTooDeeply } from "../core/json.ts";

/** Runs before the arguments are read, so that not even an error about one of them can repeat a card number. */
export function screenForCardNumbers(args: unknown): Refusal | undefined {
  if (nestsTooDeeply(args)) {
    return refuse("too_large", {
      message: `The arguments are nested more than ${MAX_JSON_DEPTH} levels deep.`,
      next: "Nothing was accepted. Send less.",
    });
  }
  if (!holdsCardNumber(args)) return undefined;
  const field = Object.entries(args ?? {}).find(
    ([name, value]) => /^[a-z]{1,30}$/i.test(name) && holdsCardNumber(value),
  )?.[0];
  return refuse("card_number_refused", {
    message: `${field ?? "An argument"} holds what looks like a card number. Purser takes only tokens, and has stored nothing.`,
    next: "Nothing was accepted. Send the card reader's token, and keep the number out of every field.",
  });
}
