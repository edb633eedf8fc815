import { type PaymentView, viewOf } from "../spending/payment.ts";
import { counts } from "../spending/status.ts";
import { type BalanceCheck, compareBalances } from "./compare-balances.ts";
import { readLedger } from "./read-ledger.ts";
import { type Buyer, PLAY_MONEY, type Sandbox } from "./sandbox.ts";

export interface Books {
  payments: PaymentView[];
  balances: BalanceCheck[];
  auditOk: boolean;
  agree: boolean;
}

/** For a sandbox in which only this buyer has paid. */
export async function compareBooks({ chain, sellers }: Sandbox, buyer: Buyer): Promise<Books> {
  const { payments, auditOk } = await readLedger(buyer);
  const paid = (payTo?: string): bigint =>
    payments
      .filter((payment) => counts(payment.status) && (payTo === undefined || payment.payTo === payTo))
      .reduce((sum, payment) => sum + payment.amount.units, 0n);
  const balances = await compareBalances(chain, [
    { who: "the agent", address: buyer.address, units: PLAY_MONEY.units - paid() },
    ...Object.entries(sellers).map(([who, { payTo }]) => ({ who, address: payTo, units: paid(payTo) })),
  ]);
  const agree = auditOk && balances.every(({ byLedger, onChain }) => byLedger === onChain);
  return { payments: payments.map(viewOf), balances, auditOk, agree };
}
