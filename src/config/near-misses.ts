import type { Refusal } from "../core/errors.ts";
import { findNetwork } from "../core/networks.ts";
import { nearest, oneLine } from "../core/text.ts";
import { badVariable } from "./bad-config.ts";
import { LIMIT_VARIABLES } from "./limits.ts";
import { typedValue } from "./typed-value.ts";
import type { Environment } from "./variables.ts";

const OWN_PREFIX = /^PURSER_/;
/** Words one letter away from ours, which other programs have a right to. */
const OTHER_PREFIX = /^(?:PARSER|PULSER|PURGER|PURSUER)_/;
/** An owner who names a test network, even one that Purser lacks, does not mean to spend real money. */
const TEST_NETWORK = /sepolia|testnet|devnet/i;
const MAX_LIMIT_EDITS = 2;

type Resembles = (typed: string, value: string) => boolean;

/** The settings whose default is looser than, or other than, what the owner of a misspelt name believes is in force. */
const GUARDED: Readonly<Record<string, Resembles>> = {
  ...Object.fromEntries(Object.values(LIMIT_VARIABLES).map((name) => [name, resemblesLimit(name)])),
  NETWORK: (typed, value) =>
    withinOneSlip(typed.replace(OWN_PREFIX, ""), "NETWORK") &&
    (findNetwork(value) !== undefined || TEST_NETWORK.test(value)),
  PURSER_HOME: (typed) => withinOneSlip(typed, "PURSER_HOME"),
  PURSER_OFFLINE: (typed) => withinOneSlip(typed, "PURSER_OFFLINE"),
  PURSER_DATABASE_URL: (typed, value) =>
    withinOneSlip(typed, "PURSER_DATABASE_URL") ||
    /^PURSER_(?:DATABASE|DB|PG|POSTGRES(?:QL)?)(?:_?(?:UR[LI]|DSN))?$/.test(typed) ||
    (withinOneSlip(typed.slice(0, "PURSER".length), "PURSER") && /^postgres(?:ql)?:/i.test(value)),
  // No slips here: SVM_PRIVATE_KEY is another program's.
  EVM_PRIVATE_KEY: (typed) => typed === "PURSER_EVM_PRIVATE_KEY",
  STELLAR_SECRET: (typed) => typed === "PURSER_STELLAR_SECRET",
  SOLANA_PRIVATE_KEY: (typed) => typed === "PURSER_SOLANA_PRIVATE_KEY",
};

/** Refuses a variable that was plainly meant as one of `names`. Its value may be a secret, and is never quoted. */
export function findNearMiss(
  environment: Environment,
  names: readonly string[] = Object.keys(GUARDED),
): Refusal | undefined {
  for (const [spelling, raw] of Object.entries(environment)) {
    const typed = spelling.trim().toUpperCase();
    const value = typedValue(raw);
    if (value === undefined || Object.hasOwn(GUARDED, typed) || OTHER_PREFIX.test(typed)) continue;
    const meant = names.find((name) => GUARDED[name]?.(typed, value));
    if (meant) return badVariable(`${oneLine(spelling)} is not a setting. Did you mean ${meant}?`);
  }
  return undefined;
}

function resemblesLimit(limit: string): Resembles {
  return (typed) => {
    const { name, edits } = nearest(typed.replace(OWN_PREFIX, ""), Object.values(LIMIT_VARIABLES));
    return name === limit && edits <= MAX_LIMIT_EDITS;
  };
}

/** One letter added, dropped or changed, or two neighbours swapped. */
function withinOneSlip(typed: string, name: string): boolean {
  if (Math.abs(typed.length - name.length) > 1) return false;
  const swapped = (at: number): string =>
    name.slice(0, at) + name.charAt(at + 1) + name.charAt(at) + name.slice(at + 2);
  return nearest(typed, [name]).edits <= 1 || [...name].some((_, at) => swapped(at) === typed);
}
