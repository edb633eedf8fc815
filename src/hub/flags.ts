import { capIn, type ExposureLimits } from "../config/exposure-limits.ts";
import { MINUTE, SECOND } from "../core/clock.ts";
import { budgetUnits, type Money } from "../core/money.ts";

/** In the order in which a payment lists them. */
const FLAGS = [
  "too_many_terminals",
  "terminals_too_close",
  "count_across_terminals",
  "value_across_terminals",
] as const;

export type Flag = (typeof FLAGS)[number];

/** One use of a card. */
export interface Sighting {
  seq: number;
  createdAt: number;
  terminalId: string;
  counter: number;
  transactionId: string;
  money: Money;
}

/** The flags of one card's payments, by `seq`. Each is judged by those made before it, whenever they arrived. */
export function flagsOf(sightings: readonly Sighting[], limits: ExposureLimits): Map<number, Flag[]> {
  const ordered = sightings.toSorted(inOrderMade);
  const all = new Tally();
  const byCurrency = new Map<string, Tally>();
  const tallyOf = ({ money: { asset } }: Sighting): Tally => {
    const tally = byCurrency.get(asset.code) ?? new Tally();
    byCurrency.set(asset.code, tally);
    return tally;
  };

  const flags = new Map<number, Flag[]>();
  let oldest = 0;
  let lastElsewhere = Number.NEGATIVE_INFINITY;
  for (const [index, sighting] of ordered.entries()) {
    const windowStart = sighting.createdAt - limits.windowMinutes * MINUTE;
    for (let old = ordered[oldest]; old && oldest < index && old.createdAt <= windowStart; old = ordered[++oldest]) {
      all.add(old, -1);
      tallyOf(old).add(old, -1);
    }
    const inCurrency = tallyOf(sighting);
    all.add(sighting, 1);
    inCurrency.add(sighting, 1);
    const previous = ordered[index - 1];
    if (previous && previous.terminalId !== sighting.terminalId) lastElsewhere = previous.createdAt;

    const raised: Record<Flag, boolean> = {
      too_many_terminals: all.terminals > Math.max(1, limits.maxTerminals),
      terminals_too_close: sighting.createdAt - lastElsewhere < limits.minSecondsBetweenTerminals * SECOND,
      count_across_terminals: all.terminals > 1 && all.count > limits.maxPendingCount,
      value_across_terminals:
        inCurrency.terminals > 1 && inCurrency.value > capIn(limits.maxPendingValue, sighting.money.asset),
    };
    flags.set(
      sighting.seq,
      FLAGS.filter((flag) => raised[flag]),
    );
  }
  return flags;
}

function inOrderMade(a: Sighting, b: Sighting): number {
  const compare = (left: string, right: string): number => Number(left > right) - Number(left < right);
  return (
    a.createdAt - b.createdAt ||
    compare(a.terminalId, b.terminalId) ||
    a.counter - b.counter ||
    compare(a.transactionId, b.transactionId)
  );
}

/** What is inside the sliding window. */
class Tally {
  count = 0;
  /** In budget units. It means something only in a tally of one currency. */
  value = 0n;
  readonly #byTerminal = new Map<string, number>();

  get terminals(): number {
    return this.#byTerminal.size;
  }

  add({ terminalId, money }: Sighting, sign: 1 | -1): void {
    this.count += sign;
    this.value += BigInt(sign) * budgetUnits(money);
    const here = (this.#byTerminal.get(terminalId) ?? 0) + sign;
    if (here === 0) this.#byTerminal.delete(terminalId);
    else this.#byTerminal.set(terminalId, here);
  }
}
