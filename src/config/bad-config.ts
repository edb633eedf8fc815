import { type Refusal, refuse } from "../core/errors.ts";
import { oneLine } from "../core/text.ts";

export function badConfig(message: string, fix = "Ask the owner to correct it"): Refusal {
  return refuse("bad_config", { message, next: `Nothing is paid until this is fixed. ${fix}.` });
}

export function badVariable(message: string): Refusal {
  return badConfig(message, "Ask the owner to correct it and restart Purser");
}

/** A value quoted back to its owner. Anything long may be a key pasted into the wrong place, so it is not shown. */
export function quoted(value: string): string {
  return value.length > 30 ? `(a value of ${value.length} characters)` : `"${oneLine(value)}"`;
}
