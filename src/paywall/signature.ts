import { createHash } from "node:crypto";
import { getAddress } from "viem";
import * as z from "zod";
import { MINUTE, SECOND } from "../core/clock.ts";
import { accept, type ErrorCode, type Refusal, type Result } from "../core/errors.ts";
import { formatMoney, type Money } from "../core/money.ts";
import { findNetwork } from "../core/networks.ts";
import type { RawHeaders } from "../net/relay.ts";
import { decodeHeader } from "../protocols/x402/encoding.ts";
import type { Ticket } from "../spending/sales.ts";
import { sameAddress } from "../wallet/addresses.ts";
import type { Till } from "./till.ts";
import { NOT_CHARGED, turnAway } from "./turn-away.ts";

/** What is left of an authorization must do for the upstream's work and for the settlement. */
const MIN_LIFE_MS = 30 * SECOND;
/** A sale that is not settled stays undecided until its authorization ends. */
const MAX_LIFE_MS = 65 * MINUTE;

const hex = (pattern: RegExp) => z.string().toLowerCase().regex(pattern);
const address = hex(/^0x[0-9a-f]{40}$/).transform((text) => getAddress(text));
const digits = z.union([z.string().regex(/^\d{1,78}$/), z.int().nonnegative()]).transform((n) => BigInt(n).toString());
const terms = z.object({ scheme: z.literal("exact"), network: z.string().max(100) });
const payload = z.object({
  authorization: z.object({
    from: address,
    to: address,
    value: digits,
    validAfter: digits,
    validBefore: digits,
    nonce: hex(/^0x[0-9a-f]{64}$/),
  }),
  signature: hex(/^0x(?:[0-9a-f]{2}){1,4096}$/),
});
const sent = z.union([
  z.object({ accepted: terms, payload }).transform(({ accepted, payload }) => ({ ...accepted, payload })),
  terms.extend({ payload }),
]);

/** A buyer's authorization in one spelling, whichever version and encoding it came in. */
export interface Signature {
  ticket: Ticket;
  /** Spendable. */
  payload: z.output<typeof payload>;
}

export function paymentIn(headers: RawHeaders): unknown {
  const header = headers["payment-signature"] ?? headers["x-payment"];
  return header === undefined ? undefined : (decodeHeader(String(header)) ?? null);
}

export function signAnew(code: ErrorCode, message: string): Refusal {
  return turnAway(402, code, message, `${NOT_CHARGED} Sign this offer anew, which pays.`);
}

export function readSignature({ network }: Till, payment: unknown, requestHash: string): Result<Signature> {
  const { data } = sent.safeParse(payment);
  if (!data) return signAnew("invalid_input", "The payment is not an x402 `exact` payment by EIP-3009.");
  if (findNetwork(data.network) !== network)
    return signAnew("invalid_input", `The payment is not for ${network.name}.`);

  const { from: payer, nonce, validBefore } = data.payload.authorization;
  const party = `${network.id}:${payer}`;
  const signatureHash = createHash("sha256").update(JSON.stringify(data.payload)).digest("hex");
  const signed = { payer, nonce, validBefore: Number(validBefore) };
  return accept({
    payload: data.payload,
    ticket: { claim: `${party}:${nonce}`, party, signatureHash, requestHash, signed },
  });
}

/** What needs no facilitator to be refused. */
export function checkTerms(
  { payTo, context }: Till,
  { payload, ticket }: Signature,
  price: Money,
): Refusal | undefined {
  const { to, value } = payload.authorization;
  if (!sameAddress(to, payTo)) return signAnew("wrong_payee", `The payment is not to ${payTo}.`);
  if (BigInt(value) !== price.units)
    return signAnew("invalid_input", `The payment is not for ${formatMoney(price)} USDC.`);
  const life = ticket.signed.validBefore * SECOND - context.clock();
  if (life < MIN_LIFE_MS)
    return signAnew("expired", `The payment must have ${MIN_LIFE_MS / SECOND} seconds left to run.`);
  if (life > MAX_LIFE_MS)
    return signAnew("invalid_input", `The payment may run for ${MAX_LIFE_MS / MINUTE} minutes at most.`);
  return undefined;
}
