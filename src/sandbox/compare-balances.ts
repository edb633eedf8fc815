import { formatMoney, usdc } from "../core/money.ts";
import type { LocalChain } from "./local-chain.ts";

/** What a party should hold by the ledger, beside what it does hold on the chain. */
export interface BalanceCheck {
  who: string;
  byLedger: string;
  onChain: string;
}

export function compareBalances(
  chain: LocalChain,
  parties: readonly { who: string; address: string; units: bigint }[],
): Promise<BalanceCheck[]> {
  return Promise.all(
    parties.map(async ({ who, address, units }) => ({
      who,
      byLedger: formatMoney(usdc(units)),
      onChain: formatMoney(await chain.balanceOf(address)),
    })),
  );
}
