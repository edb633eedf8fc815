import { SECOND } from "../../core/clock.ts";
import { type Result, refuse } from "../../core/errors.ts";
import { formatMoney } from "../../core/money.ts";
import type { Context } from "../../purchase/purser.ts";
import { awaitVerdict, decide } from "../../purchase/reconcile.ts";
import { gasPayer, submitter } from "../../purchase/submit.ts";
import { movePayment } from "../../spending/ledger.ts";
import { readProof } from "../../spending/proofs.ts";
import { readQueued } from "../../spending/queue.ts";
import { whyStopped } from "../../spending/rules/check-rules.ts";
import { isHeld } from "../../spending/status.ts";
import type { Head, Terms } from "../../wallet/account.ts";
import { type Attempt, finished, type Item, refused, waiting } from "../sync/lane.ts";
import { cannotCancel } from "./cannot-cancel.ts";
import { readVoucher, type Voucher } from "./voucher-text.ts";

const CONFIRMATION_WAIT_MS = 20 * SECOND;

/** Submits one after another, since they may share a payer's balance or our own gas, and then waits for all at once. */
export async function settleVouchers(context: Context, items: readonly Item[]): Promise<Attempt[]> {
  const outcomes: (() => Promise<Attempt>)[] = [];
  for (const item of items) {
    const decided = await decide(context, item.payment);
    if (!decided.ok) outcomes.push(async () => refused(item, decided));
    else if (!isHeld(decided.value.status)) outcomes.push(async () => finished(item, decided.value));
    else {
      const submitted = await submit(context, item);
      outcomes.push(() => conclude(context, item, submitted));
    }
  }
  return Promise.all(outcomes.map((outcome) => outcome()));
}

/** A refusal may only mean that the other side was first, so the chain is asked once more in any case. */
async function conclude(context: Context, item: Item, submitted: Result<void>): Promise<Attempt> {
  const payment = await awaitVerdict(context, item.payment, submitted.ok ? CONFIRMATION_WAIT_MS : 0);
  if (!isHeld(payment.status)) return finished(item, payment);
  if (!submitted.ok) return { ...refused(item, submitted), reached: true };
  return waiting(item, {
    code: "transfer_unconfirmed",
    message: "It was submitted, and the chain has not shown it yet.",
  });
}

async function submit(context: Context, { payment }: Item): Promise<Result<void>> {
  const { store, clock } = context;
  const { id } = payment;
  // The row is read again, because its payer may have asked to cancel it while earlier ones were being settled.
  const [proven, row] = await store.read(async (db) => [await readProof(db, id), await readQueued(db, id)] as const);
  // Its payee can still settle a voucher of ours, but not with our help.
  const spending = payment.direction === "out" && !row?.cancelling;
  const settings = context.currentSettings();
  if (!settings.ok) return settings;
  const stop = spending && (await store.read((db) => whyStopped(db, payment, settings.value.policy)));
  if (stop) return stop;
  const voucher = await readVoucher(proven.voucher ?? "");
  if (!voucher.ok) return voucher;
  const submitted = await (row?.cancelling ? cancel : settle)(context, voucher.value);
  if (submitted.ok) await store.write((tx) => movePayment(tx, id, { status: "unknown" }, clock()));
  return submitted;
}

async function settle(context: Context, voucher: Voucher): Promise<Result<void>> {
  const { network, payer, payTo, amount, form, authorization } = voucher;
  const chain = await context.chain(network);
  const balance = await chain.balanceOf(payer);
  if (!balance.ok) return balance;
  if (balance.value.units < amount.units) {
    return refuse("insufficient_funds", {
      message: `The voucher is for ${formatMoney(amount)} USDC, and its payer has ${formatMoney(balance.value)}.`,
      next: "It is tried again until it expires.",
    });
  }
  const terms = (head?: Head): Terms => ({
    network,
    payTo,
    amount,
    validForSeconds: form.window(authorization.signed, { head, now: context.clock() }),
  });
  const head = await chain.prepare(terms(), payer);
  if (!head.ok) return head;
  const send = await submitter(context, network);
  if (!send.ok) return send;
  return send.value(terms(head.value), authorization);
}

async function cancel(context: Context, { network, authorization: { signed } }: Voucher): Promise<Result<void>> {
  const chain = await context.chain(network);
  if (!chain.cancel) return cannotCancel(network);
  const advice = `Send it a little ${network.coin}: no facilitator pays for a cancellation.`;
  const account = await gasPayer(context, network, advice);
  if (!account.ok) return account;
  if (account.value.address !== signed.payer) {
    return refuse("no_wallet", {
      message: `Only the key of ${signed.payer} can cancel this voucher.`,
      next: "Sync with that key.",
    });
  }
  return chain.cancel(signed, account.value);
}
