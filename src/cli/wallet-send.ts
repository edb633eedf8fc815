import { accept, refuse } from "../core/errors.ts";
import { formatMoney, parseUsdc } from "../core/money.ts";
import { planTransfer, sendTransfer } from "../purchase/transfer.ts";
import { viewOf } from "../spending/payment.ts";
import { type Ending, type Reporting, report } from "./output.ts";
import { confirmed } from "./prompts.ts";
import { withContext } from "./with-purser.ts";

export async function send(
  first: string,
  second: string,
  options: Reporting & { yes?: boolean; again?: boolean },
): Promise<Ending> {
  // An address cannot be taken for an amount, so either order is safe.
  const [typed, to] = /^\s*0x/i.test(first) ? [second, first] : [first, second];
  const amount = /^all$/i.test(typed.trim()) ? undefined : parseUsdc(typed);
  if (amount && !amount.ok)
    return refuse("invalid_input", { message: `The amount ${amount.why}.`, next: "Nothing was sent." });

  return withContext(async (context) => {
    const transfer = await planTransfer(context, to, amount?.money ?? "all");
    if (!transfer.ok) return transfer;
    const { terms } = transfer.value;
    const what = `${formatMoney(terms.amount)} USDC on ${terms.network.title} to ${terms.payTo}`;
    const agreed = await confirmed(`Send ${what}?`, options);
    if (!agreed.ok) return agreed;

    const sent = await sendTransfer(context, transfer.value, { again: options.again ?? false });
    if (!sent.ok) return sent;
    return report(accept({ payment: viewOf(sent.value) }), options, ({ payment }) => [
      `Sent ${what}.`,
      `Transaction: ${payment.transaction}`,
    ]);
  });
}
