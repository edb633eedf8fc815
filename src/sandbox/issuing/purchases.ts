import { CATEGORIES } from "../../cards/categories.ts";
import { SECOND, utcDay } from "../../core/clock.ts";
import {
  type Account,
  ApiError,
  type Authorization,
  amountIn,
  type Card,
  lookUp,
  newId,
  type Transaction,
} from "./account.ts";

/** An authorization of up to this is taken for a check of the card, until it is captured. */
const CARD_CHECK = 100;

export async function authorize(account: Account, form: URLSearchParams): Promise<Authorization> {
  const card = lookUp(account.cards, form.get("card"));
  const amount = amountIn(form, "amount");
  const authorization: Authorization = {
    ...purchaseOn(account, card, form),
    ...{ id: newId("iauth"), object: "issuing.authorization", card, amount: 0, approved: false, status: "pending" },
    ...{ pending_request: null, request_history: [], transactions: [] },
  };
  const approved = await request(account, authorization, amount);
  Object.assign(authorization, { amount, approved, status: approved ? "pending" : "closed" });
  account.authorizations.set(authorization.id, authorization);
  await Promise.all([account.emit("issuing_authorization.created", authorization), cancelIfUsed(account, card)]);
  return authorization;
}

export async function increment(account: Account, authorization: Authorization, form: URLSearchParams): Promise<void> {
  mustBe(authorization, "pending");
  const amount = amountIn(form, "increment_amount");
  if (await request(account, authorization, amount)) authorization.amount += amount;
}

/** No control binds a capture: it may be more than was authorized, and may come after the expiry. */
export async function capture(account: Account, authorization: Authorization, form: URLSearchParams): Promise<void> {
  mustBe(authorization, "pending", "expired");
  const { id, card, merchant_data } = authorization;
  const amount = -amountIn(form, "capture_amount", Math.max(0, authorization.amount - capturedOf(authorization)));
  if (form.get("close_authorization") !== "false") authorization.status = "closed";
  await transact(account, card, form, { type: "capture", amount, authorization: id, merchant_data });
}

export async function reverse(_account: Account, authorization: Authorization, form: URLSearchParams): Promise<void> {
  mustBe(authorization, "pending");
  const left = authorization.amount - capturedOf(authorization);
  const amount = Math.max(0, Math.min(left, amountIn(form, "reverse_amount", authorization.amount)));
  authorization.amount -= amount;
  if (amount >= left) authorization.status = "reversed";
}

/** The merchant names the final amount, and nobody is asked. */
export async function finalize(_account: Account, authorization: Authorization, form: URLSearchParams): Promise<void> {
  mustBe(authorization, "pending");
  authorization.amount = amountIn(form, "final_amount");
}

export async function expire(_account: Account, authorization: Authorization): Promise<void> {
  mustBe(authorization, "pending");
  authorization.status = "expired";
}

export function forceCapture(account: Account, form: URLSearchParams): Promise<Transaction> {
  const facts = { type: "capture", amount: -amountIn(form, "amount"), authorization: null } as const;
  return transact(account, lookUp(account.cards, form.get("card")), form, facts);
}

export function refund(account: Account, captured: Transaction, form: URLSearchParams): Promise<Transaction> {
  const { card, authorization, merchant_data } = captured;
  const amount = amountIn(form, "refund_amount", -captured.amount);
  return transact(account, lookUp(account.cards, card), form, { type: "refund", amount, authorization, merchant_data });
}

async function transact(
  account: Account,
  card: Card,
  form: URLSearchParams,
  facts: Pick<Transaction, "type" | "amount" | "authorization"> & Partial<Transaction>,
): Promise<Transaction> {
  const transaction: Transaction = {
    ...purchaseOn(account, card, form),
    id: newId("ipi"),
    object: "issuing.transaction",
    card: card.id,
    ...facts,
  };
  account.transactions.set(transaction.id, transaction);
  account.authorizations.get(transaction.authorization ?? "")?.transactions.push(transaction);
  await account.emit("issuing_transaction.created", transaction);
  await cancelIfUsed(account, card);
  return transaction;
}

/** The card's own controls come first. Like Stripe's, they do not see requests that are still undecided. */
async function request(account: Account, authorization: Authorization, amount: number): Promise<boolean> {
  const reason = whyRefused(account, authorization, amount);
  const pending_request = { amount, currency: authorization.currency };
  const decision = reason ? { approved: false, reason } : await account.ask({ ...authorization, pending_request });
  authorization.request_history.push({ amount, created: account.now(), ...decision });
  return decision.approved;
}

function whyRefused(account: Account, authorization: Authorization, amount: number): string | undefined {
  const { card, merchant_data } = authorization;
  if (card.status !== "active") return card.status === "canceled" ? "card_canceled" : "card_inactive";
  const { allowed_categories, spending_limits } = card.spending_controls;
  const isToday = ({ created }: Authorization): boolean => utcDay(created * SECOND) === utcDay(account.now() * SECOND);
  const over = spending_limits.some((limit) => {
    const all = limit.interval === "per_authorization" ? [authorization] : approvedOn(account, card);
    const counted = limit.interval === "daily" ? all.filter(isToday) : all;
    return counted.reduce((sum, each) => sum + spentBy(each), amount) > limit.amount;
  });
  return over || allowed_categories?.includes(merchant_data.category) === false ? "spending_controls" : undefined;
}

async function cancelIfUsed(account: Account, card: Card): Promise<void> {
  if (!card.lifecycle_controls || card.status === "canceled") return;
  const authorized = approvedOn(account, card).filter((each) => each.amount > CARD_CHECK || capturedOf(each) > 0);
  const forced = [...account.transactions.values()].filter((each) => each.card === card.id && !each.authorization);
  if (authorized.length + forced.length < card.lifecycle_controls.cancel_after.payment_count) return;
  card.status = "canceled";
  await account.emit("issuing_card.updated", card);
}

function purchaseOn(
  account: Account,
  card: Card,
  form: URLSearchParams,
): Pick<Transaction, "livemode" | "created" | "currency" | "merchant_data"> {
  const category = form.get("merchant_data[category]");
  if (category !== null && (category === "miscellaneous" || !CATEGORIES.includes(category)))
    throw new ApiError("Invalid merchant_data[category]");
  const merchant_data = { name: form.get("merchant_data[name]") ?? "Test shop", category: category ?? "miscellaneous" };
  return { livemode: account.livemode, created: account.now(), currency: card.currency, merchant_data };
}

function approvedOn(account: Account, card: Card): Authorization[] {
  return [...account.authorizations.values()].filter((each) => each.card === card && each.approved);
}

function capturedOf({ transactions }: Authorization): number {
  return transactions.reduce((sum, { type, amount }) => (type === "capture" ? sum - amount : sum), 0);
}

function spentBy(authorization: Authorization): number {
  return Math.max(capturedOf(authorization), authorization.status === "pending" ? authorization.amount : 0);
}

function mustBe({ status }: Authorization, ...allowed: Authorization["status"][]): void {
  if (!allowed.includes(status)) throw new ApiError(`This authorization is ${status}.`);
}
