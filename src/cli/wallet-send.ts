import { accept, refuse } from "../core/errors.ts";
import { formatMoney, parseUsdc } from "../core/money.ts";
import { networkFor } from "../purchase/named-network.ts";
import { planTransfer, sendTransfer } from "../purchase/transfer.ts";
import { viewOf } from "../spending/payment.ts";
import { familyOfAddress } from "../wallet/addresses.ts";
import { type Ending, type Reporting, report } from "./output.ts";
import { confirmed } from "./prompts.ts";
import { withContext } from "./with-purser.ts";

export async function send(
  first: string,
  second: string,
  options: Reporting & { yes?: boolean; again?: boolean; network?: string },
): Promise<Ending> {
  // An address cannot be taken for an amount, so either order is safe.
  const [typed, to] = familyOfAddress(first) ? [second, first] : [first, second];

  return withContext(async (context) => {
    const network = networkFor(context.network, options.network, to);
    if (!network.ok) return network;
    const amount = /^all$/i.test(typed.trim()) ? undefined : parseUsdc(typed, network.value.usdc.asset);
    if (amount && !amount.ok)
      return refuse("invalid_input", { message: `The amount ${amount.why}.`, next: "Nothing was sent." });

    const transfer = await planTransfer(context, network.value, to, amount?.money ?? "all");
    if (!transfer.ok) return transfer;
    const { terms } = transfer.value;
    const what = `${formatMoney(terms.amount)} USDC on ${terms.network.title} to ${terms.payTo}`;
    const agreed = await confirmed(`Send ${what}?`, options);
    if (!agreed.ok) return agreed;

    const sent = await sendTransfer(context, transfer.value, { again: options.again ?? false });
    if (!sent.ok) return sent;
    return report(accept({ payment: viewOf(sent.value) }), options, ({ payment }) => [
      `Sent ${what}.`,
      ...(payment.transaction ? [`Transaction: ${payment.transaction}`] : []),
    ]);
  });
}
