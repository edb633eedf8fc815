import { randomBytes } from "node:crypto";
import type { Settings } from "../config/settings.ts";
import { isoTime } from "../core/clock.ts";
import { formatMoney } from "../core/money.ts";
import { nullifierOf, type Statement } from "../spending/statement.ts";
import type { Deal } from "./deal.ts";

const NONCE_BYTES = 16;

type Occasion = Pick<Statement, "transactionId" | "terminalId" | "counter"> & { createdAt: number; expiresAt: number };

export function statementOf(
  { payment, party, particulars, given }: Deal,
  { merchantId, siteId }: Settings,
  occasion: Occasion,
): Statement {
  const { customerId, metadata, paymentMethod } = particulars;
  const said = {
    version: 1,
    kind: payment.kind as Statement["kind"],
    direction: payment.direction,
    ...occasion,
    merchantId,
    siteId,
    party,
    amount: formatMoney(payment.amount),
    currency: payment.amount.asset.code,
    network: payment.network,
    paymentMethod,
    customerId,
    metadata,
    nonce: given?.signed.nonce ?? randomBytes(NONCE_BYTES).toString("hex"),
    createdAt: isoTime(occasion.createdAt),
    expiresAt: isoTime(occasion.expiresAt),
  } as const;
  return { ...said, nullifier: nullifierOf(said) };
}
