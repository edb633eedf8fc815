import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { formatMoney } from "../core/money.ts";
import { within } from "../core/waiting.ts";
import type { PayableOffer } from "../protocols/offer.ts";
import { checkPolicy } from "../spending/rules/policy.ts";
import type { Account, Head } from "../wallet/account.ts";
import { PATIENCE_MS } from "../wallet/balances.ts";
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

/**
 * The cheapest offer that the wallet is known to have funds for. A balance that cannot be read stops no payment, but
 * its network comes after those, and the preferred one first, as the likeliest to hold the money.
 */
export async function chooseOffer(context: Context, offers: Shortlist): Promise<Result<Choice>> {
  const [cheapest = offers[0], ...dearer] = await allowed(context, offers);
  const first = await weigh(context, cheapest);
  if (!first.ok || (first.value.funded && !first.value.obstacle)) return first;

  const rest = await Promise.all(dearer.map((offer) => weigh(context, offer)));
  const all = [first.value, ...rest.flatMap((weighed) => (weighed.ok ? [weighed.value] : []))];
  const open = all.filter(({ obstacle, funded }) => !obstacle && funded !== false);
  const choice =
    open.find(({ funded }) => funded) ?? open.find(({ offer }) => offer.terms.network === context.network) ?? open[0];
  if (choice) return accept(choice);

  // What stands in the way where the money is says more than that it is missing elsewhere.
  const nearest =
    all.find(({ funded }) => funded) ??
    all.find(({ obstacle }) => obstacle?.error.code !== "no_payable_offer") ??
    first.value;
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

async function weigh(context: Context, offer: PayableOffer): Promise<Result<Weighed>> {
  const { terms } = offer;
  const account = await context.wallet.payer(terms.network);
  if (!account.ok) return account;
  const { address } = account.value;
  const [balance, prepared] = await Promise.all([
    context.balances.toCover(terms.amount, terms.network, address),
    context.chain(terms.network).then((chain) => chain.prepare(terms, address)),
  ]);
  const funded = balance && balance.units >= terms.amount.units;
  if (prepared.ok) return accept({ offer, account: account.value, funded, head: prepared.value });
  const { code, message, next } = prepared.error;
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
