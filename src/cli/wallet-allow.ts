import { accept } from "../core/errors.ts";
import { formatMoney } from "../core/money.ts";
import { homeNetwork } from "../core/networks.ts";
import {
  MAX_ALLOWANCE,
  planAllowance,
  readAllowance,
  readAllowanceAmount,
  setAllowance,
} from "../purchase/allowance.ts";
import { networkFor } from "../purchase/named-network.ts";
import { type Ending, type Reporting, report } from "./output.ts";
import { confirmed } from "./prompts.ts";
import { withContext } from "./with-purser.ts";

export async function allow(
  typed: string | undefined,
  options: Reporting & { yes?: boolean; network?: string },
): Promise<Ending> {
  const amount = typed === undefined ? undefined : readAllowanceAmount(typed);
  if (amount && !amount.ok) return amount;

  return withContext(async (context) => {
    const chosen = networkFor(homeNetwork("evm", context.network), options.network);
    if (!chosen.ok) return chosen;
    const standing = await readAllowance(context, chosen.value);
    if (!standing.ok) return standing;
    const { network, account, current } = standing.value;
    const view = { network: network.name, address: account.address, allowance: formatMoney(amount?.value ?? current) };
    const what = `Permit2's allowance on ${network.title}`;

    if (!amount) {
      return report(accept(view), options, () => [
        `${what} is ${view.allowance} USDC.`,
        current.units > MAX_ALLOWANCE.units
          ? "That is more than Purser would set. `purser wallet allow AMOUNT` lowers it."
          : "`purser wallet allow AMOUNT` sets it, and 0 revokes it.",
      ]);
    }

    const planned = await planAllowance(context, standing.value, amount.value);
    if (!planned.ok) return planned;
    const change = `from ${formatMoney(current)} to ${view.allowance} USDC`;
    const agreed = await confirmed(`Change ${what} ${change}, paying the gas in ${network.coin}?`, options);
    if (!agreed.ok) return agreed;

    const set = await setAllowance(standing.value, amount.value);
    if (!set.ok) return set;
    return report(accept({ ...view, transaction: set.value }), options, () => [
      `Changed ${what} ${change}.`,
      `Transaction: ${set.value}`,
    ]);
  });
}
