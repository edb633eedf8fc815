import { type Refusal, refuse } from "../core/errors.ts";
import { formatMoney } from "../core/money.ts";
import type { Terms } from "../wallet/account.ts";
import { howToFund } from "../wallet/funding.ts";
import type { Context } from "./purser.ts";

export async function checkFunds(context: Context, address: string, terms: Terms): Promise<Refusal | undefined> {
  const { amount, network } = terms;
  const balance = await context.balances.shortOf(amount, network, address);
  return (
    balance &&
    refuse("insufficient_funds", {
      message: `This costs ${formatMoney(amount)} USDC, and the wallet has ${formatMoney(balance)} on ${network.name}.`,
      next: `Nothing was paid. Ask the owner to fund the wallet. ${howToFund(address, network)}`,
    })
  );
}
