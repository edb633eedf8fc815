import { setTimeout as sleep } from "node:timers/promises";
import type { PaymentPayload } from "@x402/core/types";
import { SECOND } from "../core/clock.ts";
import { accept, maskSecrets, type Refusal, type Result } from "../core/errors.ts";
import { oneLine } from "../core/text.ts";
import { within } from "../core/waiting.ts";
import { CHAIN_PATIENCE_MS } from "../purchase/reconcile.ts";
import type { Payment } from "../spending/payment.ts";
import { type Claimed, type Cover, MAX_FAILURES } from "../spending/sales.ts";
import type { Order } from "./order.ts";
import { checkTerms, type Signature, signAnew } from "./signature.ts";
import type { Till } from "./till.ts";
import { NOT_CHARGED, turnAway } from "./turn-away.ts";

/** How long a payer whose funds cannot be told from what is being settled waits for that to end. */
const COVER_WAIT_MS = 20 * SECOND;
const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 2 * SECOND;

export interface Sale extends Signature {
  order: Order;
  /** What the facilitator is given: always v2, and with nothing of the buyer's but the authorization. */
  message: PaymentPayload;
}

/** Verifies the signature and claims it. Undefined if a copy of it was first. */
export async function admit(till: Till, sale: Sale): Promise<Result<Payment | undefined>> {
  const end = performance.now() + COVER_WAIT_MS;
  for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    const since = till.context.clock();
    const invalid = checkTerms(till, sale, sale.order.price) ?? (await verify(till, sale));
    if (invalid) return invalid;

    let claimed = await claim(till, sale, { since });
    const cover = claimed.state === "uncovered" ? await readCover(till, sale) : undefined;
    if (cover) claimed = await claim(till, sale, cover);
    if (claimed.state !== "uncovered" || !claimed.settling || performance.now() > end) return outcomeOf(claimed);
    await sleep(pause);
  }
}

async function verify({ x402 }: Till, { message }: Sale): Promise<Refusal | undefined> {
  const { isValid, invalidReason } = await x402.verifyPayment(message, message.accepted);
  if (isValid) return undefined;
  const reason = reasonOf(invalidReason);
  const code = /insufficient/i.test(reason) ? "insufficient_funds" : "invalid_input";
  return signAnew(code, `The payment was not accepted (${reason}).`);
}

export function reasonOf(given: unknown): string {
  return typeof given === "string" ? oneLine(maskSecrets(given), 100) : "no reason was given";
}

function claim({ context, sales, network, payTo }: Till, { order, ticket }: Sale, cover: Cover): Promise<Claimed> {
  const { store, scope, session, clock } = context;
  const { price: amount, requestHash, tool } = order;
  const url = tool === undefined ? order.url : `${order.url}#${encodeURIComponent(tool)}`;
  const draft = { ...scope, session, amount, network: network.id, payTo, url, requestHash };
  return store.write((tx) =>
    sales.claim(tx, ticket, { ...draft, kind: "call", direction: "in", createdAt: clock() }, cover),
  );
}

async function readCover({ context, network }: Till, { ticket }: Sale): Promise<Cover | undefined> {
  const chain = await context.chain(network);
  const since = context.clock();
  const balance = await within(CHAIN_PATIENCE_MS, chain.balanceOf(ticket.signed.payer));
  return balance?.ok ? { since, balance: balance.value.units } : undefined;
}

function outcomeOf(claimed: Claimed): Result<Payment | undefined> {
  const later = `${NOT_CHARGED} Try again when those payments have settled or expired.`;
  switch (claimed.state) {
    case "ours":
      return accept(claimed.payment);
    case "taken":
      return accept(undefined);
    case "a voucher":
      return signAnew("replay", "This authorization has already been taken as a voucher.");
    case "failing":
      return turnAway(429, "rate_limited", `This payer's last ${MAX_FAILURES} requests to fail are still open.`, later);
    case "uncovered":
      return turnAway(
        402,
        "insufficient_funds",
        "The payer's balance is not known to cover this and its other open payments.",
        later,
      );
  }
}
