import { budgetUnits, type Money } from "../../core/money.ts";
import { whyUrlIsRefused } from "../../net/address-rules.ts";
import type { Context } from "../../purchase/purser.ts";
import { paysOn } from "../../wallet/mode.ts";
import type { Accounts } from "../../wallet/wallet.ts";
import type { Facts, Profile } from "../index/facts.ts";
import { FULL_STANDING } from "../index/standing.ts";
import { listedNetwork } from "../listed-networks.ts";
import { splitWords } from "../words/split-words.ts";
import { stem } from "../words/stem.ts";

const UNPAYABLE_FACTOR = 0.65;
const OVER_LIMIT_FACTOR = 0.88;
/** Enough to put the cheaper of two equal listings first, and no more. */
const CHEAPNESS_SHARE = 0.03;
const MIDDLING_UNITS = 100_000;

export interface Filters {
  maxPrice?: Money;
  network?: string;
  category?: string;
}

/** What a listing would cost this wallet. */
export interface Deal {
  units?: bigint;
  payable: boolean;
  overLimit: boolean;
}

const reachable = new WeakMap<Facts, { rules: string; byOrigin: (boolean | undefined)[] }>();

/** Judges listings for one wallet and one search. */
export class Fit {
  readonly #context: Context;
  readonly #accounts: Accounts;
  readonly #network: string | undefined;
  readonly #maxUnits: bigint | undefined;
  readonly #category: string | undefined;
  readonly #categories = new Map<string, boolean>();

  constructor(context: Context, accounts: Accounts, { maxPrice, network, category }: Filters) {
    this.#context = context;
    this.#accounts = accounts;
    this.#network = network && listedNetwork(network).name;
    this.#maxUnits = maxPrice && budgetUnits(maxPrice);
    this.#category = category && categoryKey(category);
  }

  /** The cheapest offer that can be paid, or else the cheapest. Undefined if the filters rule the listing out. */
  deal({ offers, categories }: Profile): Deal | undefined {
    if (this.#category !== undefined && !categories.some((category) => this.isAsked(category))) return undefined;
    let best: Deal | undefined;
    for (const offer of offers) {
      if (this.#network && offer.network !== this.#network) continue;
      const units = offer.units === undefined ? undefined : BigInt(offer.units);
      const payable = offer.realm !== undefined && paysOn(offer.network, this.#context.network, this.#accounts);
      const cheaper = units !== undefined && (best?.units === undefined || units < best.units);
      if (best && (payable === best.payable ? !cheaper : best.payable)) continue;
      best = {
        units,
        payable,
        overLimit: payable && (units ?? 0n) > budgetUnits(this.#context.settings.limits.perCall),
      };
    }
    const most = this.#maxUnits;
    return most === undefined || (best?.units !== undefined && best.units <= most) ? best : undefined;
  }

  mayReach(url: string): boolean {
    return whyUrlIsRefused(new URL(url), this.#context.rules) === undefined;
  }

  /** Zeroes the scores of listings that the filters rule out, and weighs the others. */
  weigh(scores: Float32Array, facts: Facts): void {
    const rules = JSON.stringify(this.#context.rules);
    const known = reachable.get(facts);
    const byOrigin = known?.rules === rules ? known.byOrigin : new Array<boolean | undefined>(facts.origins.length);
    reachable.set(facts, { rules, byOrigin });
    const byProfile = new Float32Array(facts.profiles.length).fill(-1);

    for (let n = 0; n < scores.length; n++) {
      const score = scores[n] ?? 0;
      if (score === 0) continue;
      const profile = facts.profile[n] ?? 0;
      const origin = facts.origin[n] ?? 0;
      if (byProfile[profile] === -1) byProfile[profile] = this.#factor(facts.profiles[profile]);
      byOrigin[origin] ??= this.mayReach(facts.origins[origin] ?? "");
      const factor = Math.min(byProfile[profile] ?? 0, byOrigin[origin] ? 1 : UNPAYABLE_FACTOR);
      scores[n] = (score * factor * (facts.standing[n] ?? 0)) / FULL_STANDING;
    }
  }

  #factor(profile: Profile | undefined): number {
    const deal = profile && this.deal(profile);
    if (!deal) return 0;
    const dearness = deal.units === undefined ? 1 : 1 - MIDDLING_UNITS / (MIDDLING_UNITS + Number(deal.units));
    return (
      (1 - CHEAPNESS_SHARE * dearness) * (!deal.payable ? UNPAYABLE_FACTOR : deal.overLimit ? OVER_LIMIT_FACTOR : 1)
    );
  }

  isAsked(category: string): boolean {
    const asked = this.#categories.get(category) ?? categoryKey(category) === this.#category;
    this.#categories.set(category, asked);
    return asked;
  }
}

function categoryKey(category: string): string {
  return splitWords(category.toLowerCase()).map(stem).join(" ") || category;
}
