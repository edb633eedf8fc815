import { formatMoney, usdc } from "../core/money.ts";
import { createPurser } from "../purchase/purser.ts";
import { auditLedger } from "../spending/audit.ts";
import { listPayments } from "../spending/find-payments.ts";
import { type PaymentView, viewOf } from "../spending/payment.ts";
import { counts } from "../spending/status.ts";
import { type Buyer, PLAY_MONEY, type Sandbox } from "./sandbox.ts";

const MAX_PAYMENTS = 1000;

export interface Books {
  payments: PaymentView[];
  /** What each party should hold by the ledger, beside what it does hold on the chain. */
  balances: { who: string; byLedger: string; onChain: string }[];
  auditOk: boolean;
  agree: boolean;
}

/** For a sandbox in which only this buyer has paid. */
export async function compareBooks({ chain, sellers }: Sandbox, buyer: Buyer): Promise<Books> {
  const purser = createPurser({ environment: buyer.environment, local: true });
  const [payments, audit] = await purser.store
    .snapshot(async (db) => [await listPayments(db, {}, { limit: MAX_PAYMENTS }), await auditLedger(db)] as const)
    .finally(purser.close);

  const paid = (payTo?: string): bigint =>
    payments
      .filter((payment) => counts(payment.status) && (payTo === undefined || payment.payTo === payTo))
      .reduce((sum, payment) => sum + payment.amount.units, 0n);
  const parties = [
    { who: "the agent", address: buyer.address, units: PLAY_MONEY.units - paid() },
    ...Object.entries(sellers).map(([who, { payTo }]) => ({ who, address: payTo, units: paid(payTo) })),
  ];
  const balances = await Promise.all(
    parties.map(async ({ who, address, units }) => ({
      who,
      byLedger: formatMoney(usdc(units)),
      onChain: formatMoney(await chain.balanceOf(address)),
    })),
  );
  const agree = audit.ok && balances.every(({ byLedger, onChain }) => byLedger === onChain);
  return { payments: payments.reverse().map(viewOf), balances, auditOk: audit.ok, agree };
}
