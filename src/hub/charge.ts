import type Stripe from "stripe";
import type { Context } from "../purchase/purser.ts";
import type { Statement } from "../spending/statement.ts";
import type { Terminal } from "../wallet/terminal.ts";
import { moneyOf } from "./check-upload.ts";
import { type HubPayment, keepIntent, paymentAt, type Standing, sealLabel, updateStanding } from "./payments.ts";
import { stripeAmount } from "./stripe-amount.ts";
import { declined, undecided, type Verdict, verdictOnError, verdictOnIntent } from "./stripe-verdict.ts";

// A charge is two requests. The first makes a PaymentIntent and moves no money. Its id is on disk before the second
// confirms it, and a PaymentIntent succeeds at most once. So a later try looks it up, and nothing rests on an
// idempotency key, which Stripe forgets after 24 hours.

const STRIPE_CUSTOMER = /^cus_[A-Za-z0-9]{14,}$/;
const INTENT_ID = /^pi_\w{1,250}$/;

export interface Charging {
  context: Pick<Context, "store" | "clock">;
  keys: Terminal;
  stripe: Stripe;
}

type Asked = { intent: Stripe.PaymentIntent; verdict?: undefined } | { intent?: undefined; verdict: Verdict };
type Step = Verdict & { newKey?: boolean };

/** Takes one payment as far as Stripe lets it go now. Safe to repeat, from any process. */
export async function charge(charging: Charging, seq: number): Promise<Standing> {
  const { store } = charging.context;
  const payment = await store.read((db) => paymentAt(db, seq));
  if (payment.status !== "unknown") return payment;

  const { reference } = payment;
  if (reference) {
    const found = await ask(charging.stripe.paymentIntents.retrieve(reference));
    // A failed look-up says nothing about the charge, whatever its error.
    const step = found.intent ? await advance(charging, payment, found.intent) : stillUnknown(found.verdict);
    return save(charging, payment, step);
  }

  const { intent, verdict } = await createIntent(charging, payment);
  if (!intent) {
    // A key for the wrong account looks just like an unknown token, so a refusal is final only once time is up.
    const timeIsUp = verdict.refused && verdict.status === "unknown" && hasExpired(charging, payment);
    return save(
      charging,
      payment,
      timeIsUp ? expired(verdict) : { ...verdict, newKey: verdict.refused || verdict.broke },
    );
  }
  const kept = await store.write((db) => keepIntent(db, { seq, reference: intent.id }));
  if (kept.numAffectedRows !== 1n) return charge(charging, seq);
  return save(charging, { ...payment, reference: intent.id }, await advance(charging, payment, intent));
}

async function createIntent({ keys, stripe }: Charging, payment: HubPayment): Promise<Asked> {
  const token = keys.unseal(payment.sealed ?? "", sealLabel(payment));
  if (!token) return { verdict: undecided("bad_config", "The hub's terminal.json does not open this card's token.") };
  const money = moneyOf(payment);
  const amount = money.ok ? stripeAmount(money.value) : money;
  if (!amount.ok) return { verdict: undecided("internal_error", amount.error.message) };

  const params: Stripe.PaymentIntentCreateParams = {
    amount: amount.value,
    currency: payment.currency.toLowerCase(),
    allowed_payment_method_types: ["card"],
    metadata: { purser_terminal: payment.terminal_id, purser_transaction: payment.transaction_id },
    ...cardParams(token, statementOf(payment)),
  };
  return ask(stripe.paymentIntents.create(params, keyFor("create", payment)));
}

function cardParams(token: string, { customerId = "" }: Statement): Partial<Stripe.PaymentIntentCreateParams> {
  // Stripe takes a saved card only together with its customer.
  if (token.startsWith("pm_"))
    return { payment_method: token, ...(STRIPE_CUSTOMER.test(customerId) && { customer: customerId }) };
  // The API takes this, and the client leaves it out of its types to discourage raw card numbers.
  const data = { type: "card", card: { token } };
  return { payment_method_data: data as Stripe.PaymentIntentCreateParams.PaymentMethodData };
}

async function advance(charging: Charging, payment: HubPayment, known: Stripe.PaymentIntent): Promise<Step> {
  const { paymentIntents } = charging.stripe;
  const { intent, verdict } =
    known.status === "requires_confirmation"
      ? await ask(paymentIntents.confirm(known.id, { error_on_requires_action: true }, keyFor("confirm", payment)))
      : { intent: known };

  // The cardholder has long gone, so nobody can authenticate.
  if (intent?.status === "requires_action") return cancel(charging, known, declined("authentication_required"));
  if (intent) return verdictOnIntent(intent);
  // After a 500 the key stays, since Stripe may yet finish that request.
  if (!verdict?.refused) return verdict;
  if (verdict.status === "failed") return cancel(charging, known, verdict);
  return hasExpired(charging, payment) ? cancel(charging, known, expired(verdict)) : { ...verdict, newKey: true };
}

/** `ending` holds only once Stripe says that the PaymentIntent can no longer be charged. */
async function cancel({ stripe }: Charging, { id }: Stripe.PaymentIntent, ending: Verdict): Promise<Verdict> {
  const { intent, verdict } = await ask(stripe.paymentIntents.cancel(id));
  if (!intent) return stillUnknown(verdict);
  return intent.status === "canceled" ? ending : verdictOnIntent(intent);
}

async function ask(request: Promise<Stripe.PaymentIntent>): Promise<Asked> {
  try {
    const intent = await request;
    return INTENT_ID.test(intent.id)
      ? { intent }
      : { verdict: undecided("http_error", "Stripe's answer made no sense.") };
  } catch (error) {
    return { verdict: verdictOnError(error) };
  }
}

async function save({ context }: Charging, payment: HubPayment, step: Step): Promise<Standing> {
  const { seq, reference, key_round: round } = payment;
  const { status, code, message, newKey } = step;
  if (status === payment.status && message === payment.message && !newKey) return payment;
  return context.store.write(async (db) => {
    await updateStanding(db, { seq, reference, status, code, message, key_round: newKey ? round + 1 : round });
    return paymentAt(db, seq);
  });
}

/** From the statement, not the row, so that a hub restored from a backup sends the same keys. */
function keyFor(request: string, payment: HubPayment): Stripe.RequestOptions {
  return { idempotencyKey: `purser-${payment.digest}-${request}-${payment.key_round}` };
}

function hasExpired({ context }: Charging, payment: HubPayment): boolean {
  return context.clock() > Date.parse(statementOf(payment).expiresAt);
}

function statementOf(payment: HubPayment): Statement {
  return JSON.parse(payment.statement);
}

function expired({ message }: Verdict): Verdict {
  return { status: "expired", code: "expired", message: `It expired uncharged. ${message}` };
}

function stillUnknown(verdict: Verdict): Verdict {
  return verdict.status === "unknown" ? verdict : undecided("http_error", "Stripe did not say how the charge stands.");
}
