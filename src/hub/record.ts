import { accept, type Result } from "../core/errors.ts";
import { formatMoney } from "../core/money.ts";
import type { HubOutcome } from "../protocols/hub.ts";
import type { Context } from "../purchase/purser.ts";
import type { Db } from "../store/schema.ts";
import type { Terminal } from "../wallet/terminal.ts";
import type { Charger } from "./charger.ts";
import { type Checked, type CheckedUpload, reject } from "./check-upload.ts";
import { findEarlier, type HubPayment, insertPayment, outcomeOf, type Standing, sealLabel } from "./payments.ts";
import { stripeAmount } from "./stripe-amount.ts";

const STRIPE_TOKEN = /^(?:pm|tok)_\w+$/;

export interface Intake {
  context: Context;
  /** They seal card tokens. */
  keys: Terminal;
  /** Absent without a processor. */
  charger?: Charger;
  /** The sending terminal's clock, if it said. */
  senderTime?: number;
}

type Arrival = Standing & Pick<HubPayment, "route">;
/** `undecided` is the payment's place in the table, while Stripe has yet to decide it. */
export type Progress = { outcome: HubOutcome; undecided?: number };

/** Safe to repeat. Belongs inside a write transaction. */
export async function record(db: Db, intake: Intake, upload: CheckedUpload): Promise<Result<Progress>> {
  const earlier = await findEarlier(db, upload);
  if (!earlier.ok) return earlier;
  if (earlier.value) {
    const { seq, status } = earlier.value;
    return accept({ outcome: outcomeOf(earlier.value), undecided: status === "unknown" ? seq : undefined });
  }

  const { statement, proof, digest, money, cardToken } = upload;
  const { route, status, code, message } = arrivalOf(intake, upload, cardToken);
  const row = {
    route,
    status,
    code,
    message,
    reference: null,
    digest,
    terminal_id: statement.terminalId,
    transaction_id: statement.transactionId,
    nullifier: statement.nullifier,
    party: statement.party,
    amount: formatMoney(money),
    currency: statement.currency,
    counter: statement.counter,
    created_at: Date.parse(statement.createdAt),
    received_at: intake.context.clock(),
    statement: JSON.stringify(statement),
    proof,
    sealed: route && intake.keys.seal(cardToken, sealLabel(upload)),
    key_round: 0,
  };
  await insertPayment(db, row);
  const stored = status === "unknown" ? await findEarlier(db, upload) : undefined;
  const undecided = stored?.ok ? stored.value?.seq : undefined;
  return accept({ outcome: outcomeOf(row), undecided });
}

/** Where a new payment goes, and how it stands until then. */
export function arrivalOf(
  { context, charger, senderTime = Number.POSITIVE_INFINITY }: Intake,
  { statement, money }: Checked,
  cardToken?: string,
): Arrival {
  // Expiry loses the merchant a sale, so it takes both clocks.
  if (Math.min(context.clock(), senderTime) > Date.parse(statement.expiresAt)) {
    const message = "It reached the hub after its expiry, and was not charged.";
    return { route: null, status: "expired", code: "expired", message };
  }
  if (!charger) return { route: "export", status: "confirmed", code: null, message: null };

  const chargeable =
    cardToken === undefined || STRIPE_TOKEN.test(cardToken)
      ? stripeAmount(money)
      : reject("invalid_input", "The hub charges through Stripe, and cardToken is not one of Stripe's.");
  return chargeable.ok
    ? { route: "stripe", status: "unknown", code: "timed_out", message: "Stripe has not decided yet." }
    : { route: null, status: "failed", code: chargeable.error.code, message: chargeable.error.message };
}
