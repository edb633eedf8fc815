import { SECOND } from "../../core/clock.ts";
import { within } from "../../core/waiting.ts";
import type { HubClient } from "../../protocols/hub-client.ts";
import type { Caller } from "../../purchase/caller.ts";
import type { Context } from "../../purchase/purser.ts";
import { movePayment, readPayment } from "../../spending/ledger.ts";
import type { Payment } from "../../spending/payment.ts";
import type { Setback } from "../../spending/queue.ts";
import { isHeld } from "../../spending/status.ts";
import type { Admitted } from "../admit.ts";
import { drain } from "../sync/drain.ts";
import { Tally } from "../sync/tally.ts";
import { CARD_LANE, hubSetback, NO_HUB } from "./card-lane.ts";

/** How long a customer waits for a hub that has just answered, and so for its processor. */
const PATIENCE_MS = 10 * SECOND;
const SYNCS_LATER = "It is queued, and is sent when the hub can be reached.";

interface Sent {
  payment: Payment;
  note?: string;
}

/** Validates and sends a card payment that has just been accepted. Whatever goes wrong here, it stays accepted. */
export async function sendAtOnce(context: Context, admitted: Admitted, caller: Caller): Promise<Sent> {
  const { hub, settings, chores } = context;
  const { payment } = admitted;
  if (!isHeld(payment.status)) return { payment };
  if (!hub) return { payment, note: `${NO_HUB} It stays queued until one is.` };
  if (settings.offline || hub.silent) return { payment, note: SYNCS_LATER };

  const sending = chores.attempt("sending a card payment", send(context, hub, admitted, caller));
  return (await within(PATIENCE_MS, sending)) ?? { payment, note: SYNCS_LATER };
}

async function send(
  context: Context,
  hub: HubClient,
  { payment, terminal, statement, proof, retry }: Admitted,
  caller: Caller,
): Promise<Sent> {
  const validated = await hub.validate(
    { keys: terminal, terminalId: statement.terminalId, clock: context.clock },
    { statement, proof },
  );
  // A payment that was accepted earlier has had its goods, and a revocation can be undone.
  if (!validated.ok && validated.error.code === "blocked" && !retry) return reject(context, payment, validated.error);
  if (!validated.ok) return { payment, note: `${validated.error.message} It is queued.` };
  if (!validated.value.valid && !retry) return reject(context, payment, hubSetback(validated.value));

  const tally = new Tally();
  await drain(context, CARD_LANE, { dueOnly: false, only: payment.id, reached: true, stop: caller.leaving }, tally);
  await tally.record(context);
  return { payment: await context.store.read((db) => readPayment(db, payment.id)), note: tally.errors[0]?.message };
}

/** A payment that a sync has sent meanwhile is for that sync's answer to decide. */
function reject({ store, clock }: Context, { id }: Payment, { code, message }: Setback): Promise<Sent> {
  return store.write(async (tx) => {
    const payment = await readPayment(tx, id);
    if (payment.status !== "pending") return { payment };
    return { payment: await movePayment(tx, id, { status: "failed", reason: code }, clock()), note: message };
  });
}
