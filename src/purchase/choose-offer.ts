import { MINUTE } from "../core/clock.ts";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { formatMoney } from "../core/money.ts";
import { homeNetwork } from "../core/networks.ts";
import { within } from "../core/waiting.ts";
import type { PayableOffer } from "../protocols/offer.ts";
import { checkPolicy } from "../spending/rules/policy.ts";
import type { Account, Head } from "../wallet/account.ts";
import { PATIENCE_MS } from "../wallet/balances.ts";
import type { Chain } from "../wallet/chain.ts";
import { howToFund } from "../wallet/funding.ts";
import { readHoldings } from "./holdings.ts";
import type { Shortlist } from "./offers.ts";
import type { Context } from "./purser.ts";
import { trustedAmong } from "./trust.ts";

/** A seller cannot make Purser ask more RPCs than this for one call. */
const MAX_OFFERS_WEIGHED = 24;

export interface Choice {
  offer: PayableOffer;
  account: Account;
  head?: Head;
  /** Why it cannot be signed. It waits for the hold, where a limit that the offer breaks is named first. */
  obstacle?: Refusal;
}

interface Weighed extends Choice {
  /** Undefined if the balance could not be read. */
  funded?: boolean;
}

/** When each chain last failed to prepare an offer. */
const troubledAt = new WeakMap<Chain, number>();

/**
 * The cheapest offer that the wallet is known to have funds for. A balance that cannot be read stops no payment, but
 * its network comes after those, and the preferred one first, as the likeliest to hold the money.
 */
export async function chooseOffer(context: Context, offers: Shortlist): Promise<Result<Choice>> {
  const [cheapest = offers[0], ...dearer] = await allowed(context, offers);
  const worthATry = dearer.length > 0 ? await firstWorthATry(context, [cheapest, ...dearer]) : undefined;
  const likeliest = await weigh(context, worthATry ?? cheapest);
  if (!likeliest.ok || (likeliest.value.funded && !likeliest.value.obstacle)) return likeliest;

  const each = await Promise.all(
    [cheapest, ...dearer].map((offer) => (offer === likeliest.value.offer ? likeliest : weigh(context, offer))),
  );
  const all = each.flatMap((weighed) => (weighed.ok ? [weighed.value] : []));
  const open = all.filter(({ obstacle, funded }) => !obstacle && funded !== false);
  // With the wallet known to be short somewhere, a network that it is not known to use is no better a hope.
  const hopeful = ({ offer: { terms } }: Weighed): boolean =>
    homeNetwork(terms.network.family, context.network) === terms.network ||
    all.every(({ funded }) => funded === undefined);
  const choice =
    open.find(({ funded }) => funded) ??
    open.find(({ offer }) => offer.terms.network === context.network) ??
    open.find(hopeful);
  if (choice) return accept(choice);

  // What stands in the way where the money is says more than that it is missing elsewhere.
  const nearest =
    all.find(({ funded }) => funded) ??
    all.find(({ funded, obstacle }) => funded === false && obstacle?.error.code !== "no_payable_offer") ??
    all.find(({ obstacle }) => obstacle?.error.code !== "no_payable_offer") ??
    likeliest.value;
  const tells = nearest.obstacle && (nearest.funded !== false || nearest.obstacle.error.code === "no_payable_offer");
  return accept(tells ? nearest : { ...nearest, obstacle: await tooLittle(context, nearest, all) });
}

/** If the owner's rules allow none, the cheapest goes on to the hold, which names the rule and keeps the refusal. */
async function allowed(context: Context, offers: Shortlist): Promise<PayableOffer[]> {
  const listed = offers.filter(
    ({ terms: { payTo, network } }) => !checkPolicy({ payTo, network: network.id }, context.settings.policy),
  );
  const weighed = listed.slice(0, MAX_OFFERS_WEIGHED);
  const trusted = await trustedAmong(
    context,
    weighed.map(({ terms }) => terms.payTo),
  );
  const passing = weighed.filter(({ terms }) => trusted.has(terms.payTo));
  return passing.length > 0 ? passing : listed.slice(0, 1);
}

/** Passes over what was found empty or unreachable a moment ago, so that a cheaper offer there slows only one call a minute. */
async function firstWorthATry(context: Context, offers: readonly PayableOffer[]): Promise<PayableOffer | undefined> {
  for (const offer of offers) {
    const { terms } = offer;
    const account = await context.wallet.payer(terms.network);
    const troubled =
      performance.now() - (troubledAt.get(await context.chain(terms.network)) ?? Number.NEGATIVE_INFINITY) < MINUTE;
    if (account.ok && !troubled && !context.balances.wasJustShort(terms.amount, terms.network, account.value.address))
      return offer;
  }
  return undefined;
}

async function weigh(context: Context, offer: PayableOffer): Promise<Result<Weighed>> {
  const { terms } = offer;
  const account = await context.wallet.payer(terms.network);
  if (!account.ok) return account;
  const { address } = account.value;
  const chain = await context.chain(terms.network);
  const [balance, prepared] = await Promise.all([
    context.balances.toCover(terms.amount, terms.network, address),
    chain.prepare(terms, address),
  ]);
  const funded = balance && balance.units >= terms.amount.units;
  if (prepared.ok) return accept({ offer, account: account.value, funded, head: prepared.value });
  const { code, message, next } = prepared.error;
  if (code === "unreachable") troubledAt.set(chain, performance.now());
  return accept({
    offer,
    account: account.value,
    funded,
    obstacle: refuse(code, { message, next: `Nothing was paid. ${next}` }),
  });
}

async function tooLittle(context: Context, { offer, account }: Choice, all: readonly Choice[]): Promise<Refusal> {
  const { amount, network } = offer.terms;
  const taken = [...new Set(all.map((each) => each.offer.terms.network))];
  const holdings = await readHoldings(context, { also: taken, patienceMs: PATIENCE_MS });
  const known = holdings.ok ? holdings.value : [];
  const here = known.find((holding) => holding.network === network)?.reading?.balance ?? { ...amount, units: 0n };
  const elsewhere = known.flatMap(({ network: other, reading }) =>
    other !== network && reading && reading.balance.units > 0n
      ? [`${formatMoney(reading.balance)} on ${other.name}`]
      : [],
  );
  const astray =
    elsewhere.length > 0
      ? ` It also has ${elsewhere.join(", ")}. The seller takes ${taken.map(({ name }) => name).join(", ")}.`
      : "";
  const setUp = await within(
    PATIENCE_MS,
    Promise.resolve((await context.chain(network)).setUpNeeded?.(account.address)),
  );
  const first = setUp?.ok ? setUp.value : undefined;
  return refuse("insufficient_funds", {
    message: `This costs ${formatMoney(amount)} USDC, and the wallet has ${formatMoney(here)} on ${network.name}.${first ? ` ${first.message}` : ""}${astray}`,
    next: `Nothing was paid. Ask the owner to fund the wallet. ${first?.next ?? howToFund(account.address, network)}`,
  });
}
