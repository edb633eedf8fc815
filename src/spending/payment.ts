import * as z from "zod";
import { isoTime, SECOND } from "../core/clock.ts";
import { formatMoney, type Money } from "../core/money.ts";
import { findNetwork, type Realm } from "../core/networks.ts";
import type { PaymentRow } from "../store/schema.ts";
import type { Signed } from "../wallet/account.ts";
import { isHeld, STATUSES, type Status } from "./status.ts";

/**
 * A call is an agent's purchase, made now or at the next sync. A voucher is USDC paid or taken offline, and a card
 * payment is taken (`in`) or made with an issued card (`out`), which may get a refund.
 * A transfer is the owner's `wallet send`, which no limit binds or counts.
 */
export type Kind = "call" | "voucher" | "card" | "refund" | "transfer";

/** The agent of stdio, the command line, the library and the home's own token. */
export const DEFAULT_AGENT = "default";

export interface Payment {
  id: string;
  agent: string;
  session: string;
  realm: Realm;
  kind: Kind;
  direction: "out" | "in";
  status: Status;
  amount: Money;
  /** CAIP-2. */
  network?: string;
  payTo?: string;
  url?: string;
  /** Where redirects led the call, if that is not `url`. */
  sellerUrl?: string;
  idempotencyKey?: string;
  /** Its place among the payments of one key, each to another seller. */
  attempt?: number;
  requestHash?: string;
  signed?: Signed;
  transaction?: string;
  /** Why it has its status: the refusal's code, or the evidence. */
  reason?: string;
  createdAt: number;
}

export function toRow(payment: Payment): PaymentRow {
  return {
    id: payment.id,
    agent: payment.agent,
    session: payment.session,
    realm: payment.realm,
    kind: payment.kind,
    direction: payment.direction,
    status: payment.status,
    amount: payment.amount.units.toString(),
    currency: payment.amount.asset.code,
    decimals: payment.amount.asset.decimals,
    network: payment.network ?? null,
    pay_to: payment.payTo ?? null,
    url: payment.url ?? null,
    seller_url: payment.sellerUrl ?? null,
    idempotency_key: payment.idempotencyKey ?? null,
    attempt: payment.attempt || null,
    request_hash: payment.requestHash ?? null,
    signed: payment.signed ? JSON.stringify(payment.signed) : null,
    transaction_id: payment.transaction ?? null,
    reason: payment.reason ?? null,
    created_at: payment.createdAt,
  };
}

export function fromRow(row: PaymentRow): Payment {
  return {
    id: row.id,
    agent: row.agent,
    session: row.session,
    realm: row.realm as Realm,
    kind: row.kind as Kind,
    direction: row.direction as Payment["direction"],
    status: row.status as Status,
    amount: amountOf(row),
    network: row.network ?? undefined,
    payTo: row.pay_to ?? undefined,
    url: row.url ?? undefined,
    sellerUrl: row.seller_url ?? undefined,
    idempotencyKey: row.idempotency_key ?? undefined,
    attempt: row.attempt ?? undefined,
    requestHash: row.request_hash ?? undefined,
    signed: row.signed === null ? undefined : JSON.parse(row.signed),
    transaction: row.transaction_id ?? undefined,
    reason: row.reason ?? undefined,
    createdAt: row.created_at,
  };
}

/** A payment as agents and scripts see it. */
export const paymentView = z.object({
  id: z.string(),
  kind: z.string(),
  direction: z.enum(["out", "in"]),
  status: z.enum(STATUSES),
  amount: z.string(),
  currency: z.string(),
  network: z.string().optional(),
  payTo: z.string().optional(),
  payer: z.string().optional(),
  url: z.string().optional(),
  transaction: z.string().optional(),
  idempotencyKey: z.string().optional(),
  reason: z.string().optional(),
  validUntil: z.string().optional(),
  createdAt: z.string(),
});

export type PaymentView = z.infer<typeof paymentView>;

export function viewOf(payment: Payment): PaymentView {
  const { network, signed, status } = payment;
  return {
    id: payment.id,
    kind: payment.kind,
    direction: payment.direction,
    status,
    amount: formatMoney(payment.amount),
    currency: payment.amount.asset.code,
    network: network && (findNetwork(network)?.name ?? network),
    payTo: payment.payTo,
    payer: payment.direction === "in" ? signed?.payer : undefined,
    url: payment.url,
    transaction: payment.transaction,
    idempotencyKey: payment.idempotencyKey,
    reason: payment.reason,
    validUntil: signed && isHeld(status) ? isoTime(signed.validBefore * SECOND) : undefined,
    createdAt: isoTime(payment.createdAt),
  };
}

export function amountOf({ amount, currency, decimals }: Pick<PaymentRow, "amount" | "currency" | "decimals">): Money {
  return { units: BigInt(amount), asset: { code: currency, decimals } };
}
