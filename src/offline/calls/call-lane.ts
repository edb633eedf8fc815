import { SECOND } from "../../core/clock.ts";
import type { ErrorCode, Refusal } from "../../core/errors.ts";
import { findNetwork } from "../../core/networks.ts";
import { nobody } from "../../purchase/caller.ts";
import { HTTP_CHANNEL } from "../../purchase/http-channel.ts";
import type { Context } from "../../purchase/purser.ts";
import { complete, resume } from "../../purchase/resume.ts";
import { movePayment, readPayment } from "../../spending/ledger.ts";
import type { Payment } from "../../spending/payment.ts";
import { dequeue } from "../../spending/queue.ts";
import { type Attempt, type Item, type Lane, refused, unsealFailed } from "../sync/lane.ts";
import { readDeferred } from "./deferred-request.ts";
import { priceAndSign } from "./price-and-sign.ts";

/** Limits are among them, since the process that syncs may have other limits than the one that queued the call. */
const PASSING: readonly ErrorCode[] = [
  "unreachable",
  "insufficient_funds",
  "no_wallet",
  "bad_config",
  "over_call_limit",
  "over_daily_limit",
  "over_session_limit",
  "over_limit",
  "frozen",
];

export const CALL_LANE: Lane = {
  kind: "call",
  batchSize: 1,
  workers: 8,
  work: (context, items) => Promise.all(items.map((item) => makeCall(context, item))),
};

async function makeCall(shared: Context, item: Item): Promise<Attempt> {
  const { payment, row } = item;
  const keys = await shared.terminal();
  if (!keys.ok) return refused(item, keys);
  const sealed = keys.value.unseal(row.sealed ?? "", payment.id);
  if (sealed === undefined) return unsealFailed(item);
  const { request, loopback } = readDeferred(sealed);
  // A sync can outlast a change of the rules.
  const settings = shared.currentSettings();
  if (!settings.ok) return refused(item, settings);
  const context: Context = {
    ...shared,
    settings: settings.value,
    scope: { agent: payment.agent, realm: payment.realm },
    network: findNetwork(payment.network ?? "") ?? shared.network,
    rules: { ...shared.rules, loopback },
  };

  const order = {
    request,
    channel: HTTP_CHANNEL,
    requestHash: payment.requestHash ?? "",
    idempotencyKey: payment.idempotencyKey ?? payment.id,
  };
  const signed = payment.status === "pending" ? await priceAndSign(context, item, order) : undefined;
  if (signed && !signed.ok) return mayPass(signed) ? refused(item, signed) : end(context, item, signed);

  // From here on it is like any purchase that has its signature on disk, and its key lets nothing sign again.
  const bought = await (signed ? complete : resume)(context, payment, order, nobody());
  if (!bought || bought.ok) return end(context, item);
  const current = await context.store.read((db) => readPayment(db, payment.id));
  if (!worthResending(bought, current, item, context.clock())) return end(context, item, bought);
  return refused(
    item,
    bought.details?.status || bought.error.code === "frozen"
      ? bought
      : { ...bought, error: { ...bought.error, code: "unreachable" } },
  );
}

/** Whether what stopped an unpaid request may go away with time. */
function mayPass({ error, details }: Refusal): boolean {
  if (error.code === "http_error") return isPassing(Number(details?.status));
  return PASSING.includes(error.code) || details?.requireOnline === true || details?.rule === "agent";
}

function worthResending({ error, details }: Refusal, { signed }: Payment, { row }: Item, now: number): boolean {
  if (error.code === "frozen") return now < row.expires_at;
  if (error.code !== "paid_not_delivered") return false;
  if (details?.status === undefined) return now < row.expires_at;
  return isPassing(Number(details.status)) && now < (signed?.validBefore ?? 0) * SECOND;
}

function isPassing(status: number): boolean {
  return status === 408 || status === 429 || status >= 500;
}

/** Takes the call out of the queue. Its hold is freed only if nothing was signed; otherwise the chain decides. */
function end({ store, clock }: Context, item: Item, refusal?: Refusal): Promise<Attempt> {
  return store.write(async (tx) => {
    const payment = await readPayment(tx, item.payment.id);
    if (payment.status === "pending")
      await movePayment(tx, payment.id, { status: "failed", reason: refusal?.error.code }, clock());
    await dequeue(tx, payment);
    return refusal ? { ...refused(item, refusal), state: "failed" } : { item, state: "done", reached: true };
  });
}
