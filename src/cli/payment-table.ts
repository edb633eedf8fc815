import { oneLine } from "../core/text.ts";
import { DEFAULT_AGENT, type PaymentView } from "../spending/payment.ts";
import { table } from "./output.ts";

export function paymentTable(payments: readonly (PaymentView & { agent?: string })[], indent = ""): string[] {
  const withAgents = payments.some(({ agent = DEFAULT_AGENT }) => agent !== DEFAULT_AGENT);
  const rows = payments.map((payment) => {
    const { createdAt, amount, currency, status, reason, network = "", id } = payment;
    const explained = (status === "declined" || status === "failed") && reason;
    return [
      shortTime(createdAt),
      `${amount} ${currency}`,
      explained ? `${status} (${reason})` : status,
      network,
      ...(withAgents ? [payment.agent ?? ""] : []),
      id,
      oneLine(purposeOf(payment), 80),
    ];
  });
  return table(
    [["TIME (UTC)", "AMOUNT", "STATUS", "NETWORK", ...(withAgents ? ["AGENT"] : []), "ID", "FOR"], ...rows],
    indent,
  );
}

export function shortTime(iso: string): string {
  return iso.slice(0, 19).replace("T", " ");
}

function purposeOf({ kind, direction, url, payTo, payer, idempotencyKey }: PaymentView): string {
  if (kind === "card") return direction === "out" ? `card at ${payTo}` : `card taken, ${idempotencyKey}`;
  if (kind === "refund") return `refund from ${payTo}`;
  if (kind === "voucher")
    return direction === "out" ? `voucher to ${payTo}` : `voucher taken${payer ? ` from ${payer}` : ""}`;
  if (direction === "in") return `sale of ${url}`;
  return url ?? `sent to ${payTo}`;
}
