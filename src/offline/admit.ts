import { createHash } from "node:crypto";
import type { Settings } from "../config/settings.ts";
import { HOUR, SECOND } from "../core/clock.ts";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { canonicalJson } from "../core/json.ts";
import { formatMoney } from "../core/money.ts";
import type { Caller } from "../purchase/caller.ts";
import { takeEarlier } from "../purchase/find-earlier.ts";
import { awaitAnswer, handOverAfterReply } from "../purchase/hand-over.ts";
import type { Context } from "../purchase/purser.ts";
import { leftEarly, notSentAgain } from "../purchase/undelivered.ts";
import { headOf } from "../spending/events.ts";
import { clearForHold } from "../spending/hold.ts";
import { type Draft, newId, readPayment } from "../spending/ledger.ts";
import { steadyTime } from "../spending/offline-state.ts";
import { type Payment, viewOf } from "../spending/payment.ts";
import { findNullifier, type Proven, readProof, storeProof } from "../spending/proofs.ts";
import { enqueue, readQueued } from "../spending/queue.ts";
import { whyStopped } from "../spending/rules/check-rules.ts";
import { signedBytes } from "../spending/statement.ts";
import { isHeld, isVoid } from "../spending/status.ts";
import type { Db } from "../store/schema.ts";
import type { Terminal } from "../wallet/terminal.ts";
import type { Deal, Particulars } from "./deal.ts";
import { statementOf } from "./state-deal.ts";
import { MAX_VALID_HOURS } from "./validity.ts";

/** The call that took a card payment has this long to send it itself, before the background would. */
const HEAD_START_MS = 2 * SECOND;

export interface Admitted extends Proven {
  payment: Payment;
  terminal: Terminal;
  /** True if this call accepted nothing, and repeats an earlier one. */
  retry: boolean;
}

/** Decides, proves and queues an offline payment in one transaction, or finds the one that it repeats. */
export async function admit(context: Context, deal: Deal, caller: Caller): Promise<Result<Admitted>> {
  const terminal = await context.terminal();
  if (!terminal.ok) return terminal;
  const order = { requestHash: hashDeal(deal, terminal.value), idempotencyKey: deal.particulars.transactionId };
  // With no id to go by, only the ledger's record of who was answered tells a retry from a second payment.
  const watched = order.idempotencyKey === undefined && !deal.given;

  const admitted = await context.store.write<Result<Admitted>>(async (tx) => {
    const earlier = await takeEarlier(tx, context, order);
    if (earlier && earlier.requestHash !== order.requestHash) return idConflict(earlier);
    if (earlier && !(watched && isVoid(earlier.status))) {
      const withheld = await whyWithheld(tx, context, earlier);
      if (withheld) return withheld;
      return accept({ ...(await readProof(tx, earlier.id)), payment: earlier, terminal: terminal.value, retry: true });
    }
    if (earlier) await context.openCalls.close(tx, earlier.id);
    if (caller.leaving.aborted) return leftEarly();
    const settings = context.currentSettings();
    if (!settings.ok) return settings;

    const entered = await enter(tx, { ...context, settings: settings.value }, deal, order.requestHash, terminal.value);
    if (entered.ok && watched) await context.openCalls.open(tx, entered.value.payment, caller.leaving);
    return entered;
  });

  if (admitted.ok && watched)
    (admitted.value.retry ? handOverAfterReply : awaitAnswer)(context, admitted.value.payment, caller, "acceptance");
  return admitted;
}

/** A retry is given the voucher again, and its first copy may never have left. */
async function whyWithheld(tx: Db, { settings }: Context, payment: Payment): Promise<Refusal | undefined> {
  if (payment.kind !== "voucher" || payment.direction !== "out" || !isHeld(payment.status)) return undefined;
  const cancelled = (await readQueued(tx, payment.id))?.cancelling
    ? refuse("payment_closed", { message: "The owner is cancelling this voucher.", next: "" })
    : undefined;
  const stop = cancelled ?? (await whyStopped(tx, payment, settings.policy));
  return stop && notSentAgain(stop, payment);
}

async function enter(
  tx: Db,
  context: Context,
  deal: Deal,
  requestHash: string,
  terminal: Terminal,
): Promise<Result<Admitted>> {
  const { scope, session, settings, clock } = context;
  const incoming = deal.payment.direction === "in";
  const createdAt = incoming ? await steadyTime(tx, clock()) : clock();
  const transactionId = deal.particulars.transactionId ?? newId("txn");
  const draft: Draft = { ...scope, ...deal.payment, session, idempotencyKey: transactionId, requestHash, createdAt };
  const validForSeconds = validityOf(deal.particulars, settings);
  const expiresAt = deal.given ? deal.given.signed.validBefore * SECOND : createdAt + validForSeconds * SECOND;
  const counter = (await headOf(tx)).seq + 1;
  const statement = statementOf(deal, settings, {
    transactionId,
    terminalId: terminal.id,
    counter,
    createdAt,
    expiresAt,
  });

  const nullifier = deal.given?.nullifier ?? statement.nullifier;
  const seen = await findNullifier(tx, nullifier);
  if (seen !== undefined) return replayOf(await readPayment(tx, seen), scope.agent);
  const refusal = await deal.check(tx, draft, settings, terminal.id);
  const hold = await clearForHold(tx, draft, settings, { refusal, method: deal.method });
  if (!hold.ok) return { ...hold, details: { ...hold.details, transactionId } };

  const { signed, voucher } = deal.given ?? (await deal.issue?.(validForSeconds)) ?? {};
  const payment = await hold.value(signed && { signed, leaving: false });
  const proven = { statement, proof: terminal.sign(signedBytes(statement)), voucher };
  await storeProof(tx, payment.id, nullifier, proven);
  await enqueue(tx, payment, {
    terminal: terminal.id,
    party: incoming ? deal.party : undefined,
    sealed: deal.secret && terminal.seal(deal.secret, payment.id),
    expiresAt,
    dueAt: payment.kind === "card" ? clock() + HEAD_START_MS : 0,
  });
  return accept({ ...proven, payment, terminal, retry: false });
}

/** In seconds. */
export function validityOf(particulars: Particulars, { exposure }: Settings): number {
  const hours = particulars.validForHours ?? Math.min(exposure.expiresAfterHours, MAX_VALID_HOURS);
  return Math.ceil((hours * HOUR) / SECOND);
}

/** What makes two calls the same payment. A card counts by its fingerprint, and a deferred request by its own hash. */
function hashDeal({ payment, party, particulars, given }: Deal, terminal: Terminal): string {
  const { kind, direction, amount, network } = payment;
  const about = { ...particulars, transactionId: undefined, terminalId: kind === "card" ? terminal.id : undefined };
  const facts = [kind, direction, party, formatMoney(amount), amount.asset.code, network, given?.voucher, about];
  return createHash("sha256").update(canonicalJson(facts)).digest("hex");
}

function idConflict(payment: Payment): Refusal {
  return refuse(
    "idempotency_conflict",
    {
      message: "This transactionId was used for another payment.",
      next: "Nothing new was accepted. get_payment has the earlier one. A new transactionId makes a new payment.",
    },
    { payment: viewOf(payment) },
  );
}

function replayOf(payment: Payment, agent: string): Refusal {
  return refuse(
    "replay",
    {
      message: `This payment was already accepted${payment.agent === agent ? `, and is ${payment.status}` : ""}.`,
      next: "Nothing new was accepted, so give nothing more for it. Ask the payer for a new payment.",
    },
    payment.agent === agent ? { payment: viewOf(payment) } : undefined,
  );
}
