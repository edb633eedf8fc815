import type { CardBudget } from "../../config/cards.ts";
import type { Result } from "../../core/errors.ts";
import { budgetUnits, type Money } from "../../core/money.ts";
import type { Realm } from "../../core/networks.ts";
import type { Db } from "../../store/schema.ts";
import { reasonOf } from "../hold.ts";
import { enterPayment } from "../ledger.ts";
import { cardBucket, readTotal } from "../totals.ts";
import { hasEnded, openAuthorization, requestsOf } from "./authorization.ts";
import { checkBudget, noBudget, whyAgentIsStopped } from "./budget.ts";
import { type Card, findCard, readCard, stateAt } from "./card.ts";
import { allowsCategory } from "./limits.ts";
import { draftOn, heldFor, rebook } from "./rebook.ts";
import { type CardAuthorization, recordAuthorization } from "./record.ts";

const TOO_SLOW = "timed_out";
/** A pump asks for 1.00, and a yes lets it take a far larger amount that the request does not name. */
const FUEL_PUMP = "automated_fuel_dispensers";

/** Stripe's question: may this much more be held? */
export interface Swipe {
  /** The same when the request is sent again. */
  id: string;
  /** As it stood before this request. */
  authorization: CardAuthorization;
  isIncrement: boolean;
  units: bigint;
  currency: string;
  category: string;
}

export interface Moment {
  realm: Realm;
  budget: Result<CardBudget | undefined>;
  now: number;
  /** True once Stripe has been, or is about to be, told no. */
  isLate(): boolean;
}

/** Checks every limit and places the hold, in the caller's one transaction. */
export async function authorize(tx: Db, swipe: Swipe, moment: Moment): Promise<boolean> {
  const { realm, now } = moment;
  const { authorization: told, units } = swipe;
  const found = await findCard(tx, { realm, stripe_id: told.stripeCardId });
  if (found?.currency.code !== swipe.currency) return false;

  const requests = await requestsOf(tx, told.id);
  const earlier = requests.find(({ id }) => id === swipe.id);
  if (earlier) {
    await tx.updateTable("card_requests").set({ repeated: 1 }).where("id", "=", swipe.id).execute();
    return earlier.approved === 1 && BigInt(earlier.amount) === units;
  }
  if (swipe.isIncrement) await recordAuthorization(tx, realm, told, now);
  const card = swipe.isIncrement ? await readCard(tx, found.id) : found;
  const known = await openAuthorization(tx, card, told);
  if (known.card_id !== card.id || hasEnded(known) || known.decided > told.standing.decided) return false;

  const before = (await heldFor(tx, told.id)).reduce((sum, piece) => sum + piece.units, BigInt(known.captured));
  const reason = (await whyDeclined(tx, card, swipe, before, moment)) ?? (moment.isLate() ? TOO_SLOW : undefined);
  // Two increments at once have seen the same history, and will not have the same place in it.
  const place = Math.max(told.standing.decided, ...requests.map((request) => request.place + 1));
  const answer = { place, amount: String(units), approved: Number(!reason), repeated: 0 };
  await tx
    .insertInto("card_requests")
    .values({ id: swipe.id, authorization_id: told.id, ...answer })
    .execute();

  if (reason) {
    await enterPayment(tx, draftOn(card, told.merchant, units, now), {
      status: "declined",
      transaction: told.id,
      reason,
    });
  } else await rebook(tx, card, known, { heldAt: now, heldBecause: "authorized" }, now);
  return !reason;
}

/** For a yes that reached the disk after Stripe had been told no. It stands if Stripe has heard it since. */
export async function takeBack(tx: Db, swipe: Swipe, now: number): Promise<void> {
  const { numUpdatedRows } = await tx
    .updateTable("card_requests")
    .set({ approved: 0 })
    .where((eb) => eb.and({ id: swipe.id, approved: 1, repeated: 0 }))
    .executeTakeFirstOrThrow();
  if (numUpdatedRows === 0n) return;
  const known = await tx
    .selectFrom("card_authorizations")
    .selectAll()
    .where("id", "=", swipe.authorization.id)
    .executeTakeFirstOrThrow();
  const news = { heldAt: now, heldBecause: "authorized", freedBecause: TOO_SLOW };
  await rebook(tx, await readCard(tx, known.card_id), known, news, now);
}

/** `before` is what this authorization counts for already. */
async function whyDeclined(
  db: Db,
  card: Card,
  { units, category }: Swipe,
  before: bigint,
  { budget: configured, now }: Moment,
): Promise<string | undefined> {
  if (!configured.ok) return reasonOf(configured);
  const budget = configured.value;
  if (budget?.currency.code !== card.currency.code) return reasonOf(noBudget());
  const stopped = await whyAgentIsStopped(db, card.agent);
  if (stopped) return reasonOf(stopped);
  const state = stateAt(card, now);
  if (state !== "active") return `the card is ${state}`;

  const { amount, dailyLimit, maxPerCharge } = card.limits;
  const money = (count: bigint): Money => ({ units: count, asset: card.currency });
  const passes = (limit: Money | undefined): boolean => limit !== undefined && before + units > limit.units;
  const spent = async (day?: number): Promise<bigint> =>
    (await readTotal(db, cardBucket(card.realm, card.id, day))).spent;

  if (!allowsCategory(card.limits, category)) return "blocked: allowedCategories";
  if (category === FUEL_PUMP) return "a fuel pump does not name its amount";
  if (amount && (await spent()) > budgetUnits(money(before))) return "the card is used";
  if (passes(amount)) return "over_limit: amount";
  if (passes(maxPerCharge)) return "over_limit: maxPerCharge";
  if (passes(budget.perCharge)) return "over_limit: cards.perCharge";
  if (dailyLimit && (await spent(now)) + budgetUnits(money(units)) > budgetUnits(dailyLimit))
    return "over_limit: dailyLimit";
  const over = await checkBudget(db, card.realm, budget, money(units), now);
  return over && reasonOf(over);
}
