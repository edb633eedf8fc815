import { oneLine } from "../core/text.ts";
import type { PaymentView } from "../spending/payment.ts";
import { table } from "./output.ts";

export function paymentTable(payments: readonly PaymentView[], indent = ""): string[] {
  const rows = payments.map(({ createdAt, amount, status, reason, network = "", id, url, payTo }) => [
    createdAt.slice(0, 19).replace("T", " "),
    amount,
    status === "declined" && reason ? `${status} (${reason})` : status,
    network,
    id,
    oneLine(url ?? `sent to ${payTo}`, 80),
  ]);
  return table([["TIME (UTC)", "USDC", "STATUS", "NETWORK", "ID", "FOR"], ...rows], indent);
}
