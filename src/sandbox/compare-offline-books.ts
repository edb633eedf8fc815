import { isDeepStrictEqual } from "node:util";
import { type Payment, type PaymentView, viewOf } from "../spending/payment.ts";
import { counts } from "../spending/status.ts";
import { compareBalances } from "./compare-balances.ts";
import type { Books } from "./compare-books.ts";
import { type HubRecord, hubPayments } from "./hub-payments.ts";
import type { Cast } from "./offline-story.ts";
import { readLedger } from "./read-ledger.ts";
import { PLAY_MONEY, type Sandbox } from "./sandbox.ts";

export interface OfflineBooks extends Omit<Books, "payments"> {
  ledgers: Record<keyof Cast, PaymentView[]>;
  hub: HubRecord[];
}

/** For a sandbox in which only this shop has used the hub, and only this customer has paid the sentiment seller. */
export async function compareOfflineBooks({ chain, sellers, hub }: Sandbox, cast: Cast): Promise<OfflineBooks> {
  const [shop, customer] = await Promise.all([readLedger(cast.shop), readLedger(cast.customer)]);
  const ledgers = { shop: shop.payments.map(viewOf), customer: customer.payments.map(viewOf) };
  const recorded = hub ? await hubPayments(hub) : [];
  const { payTo } = sellers.sentiment;
  const balances = await compareBalances(chain, [
    { who: "the shop", address: cast.shop.address, units: PLAY_MONEY.units + usdcGained(shop.payments) },
    { who: "the customer", address: cast.customer.address, units: PLAY_MONEY.units + usdcGained(customer.payments) },
    { who: "sentiment", address: payTo, units: -usdcGained(customer.payments.filter((each) => each.payTo === payTo)) },
  ]);

  const auditOk = shop.auditOk && customer.auditOk;
  const payments = [...shop.payments, ...customer.payments];
  const agree =
    auditOk &&
    payments.every(({ status }) => status === "confirmed" || status === "declined") &&
    isDeepStrictEqual(recorded, cardsTaken(ledgers.shop)) &&
    isDeepStrictEqual(vouchersIn(ledgers.shop), vouchersIn(ledgers.customer)) &&
    balances.every(({ byLedger, onChain }) => byLedger === onChain);
  return { ledgers, hub: recorded, balances, auditOk, agree };
}

function usdcGained(payments: readonly Payment[]): bigint {
  return payments
    .filter(({ kind, status }) => kind !== "card" && counts(status))
    .reduce((sum, { direction, amount }) => sum + (direction === "in" ? amount.units : -amount.units), 0n);
}

function cardsTaken(ledger: readonly PaymentView[]): HubRecord[] {
  return ledger
    .filter(({ kind, status }) => kind === "card" && counts(status))
    .map(({ id, idempotencyKey = id, amount, currency, status }) => ({
      transactionId: idempotencyKey,
      amount,
      currency,
      status,
    }));
}

function vouchersIn(ledger: readonly PaymentView[]): Partial<PaymentView>[] {
  return ledger
    .filter(({ kind, status }) => kind === "voucher" && counts(status))
    .map(({ amount, payTo, status, transaction }) => ({ amount, payTo, status, transaction }));
}
