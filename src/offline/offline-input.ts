import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import type { Money, ParsedMoney } from "../core/money.ts";
import { parseUsdc, USDC } from "../core/money.ts";
import type { Network } from "../core/networks.ts";
import { networkFor } from "../purchase/named-network.ts";
import type { Context } from "../purchase/purser.ts";
import type { RequestInput } from "../purchase/request.ts";
import type { Particulars } from "./deal.ts";

export interface OfflineInput extends Particulars, Partial<RequestInput> {
  amount: string | number;
  currency?: string;
  cardToken?: string;
  payTo?: string;
  network?: string;
}

export function invalid(message: string): Refusal {
  return refuse("invalid_input", { message, next: "Nothing was accepted. Correct it and call again." });
}

export function particularsOf({
  transactionId,
  customerId,
  metadata,
  paymentMethod,
  validForHours,
}: OfflineInput): Particulars {
  return { transactionId, customerId, metadata, paymentMethod, validForHours };
}

export function positive(parsed: ParsedMoney): Result<Money> {
  if (!parsed.ok) return invalid(`amount ${parsed.why}.`);
  return parsed.money.units > 0n ? accept(parsed.money) : invalid("amount must be above zero.");
}

/** The amount and network of USDC going out. */
export function readUsdc(context: Context, input: OfflineInput): Result<{ amount: Money; network: Network }> {
  if (input.currency !== undefined && input.currency.trim().toUpperCase() !== USDC.code) {
    return invalid("currency must be USDC, or left out, unless there is a cardToken.");
  }
  const network = networkFor(context.network, input.network, input.payTo);
  if (!network.ok) return network;
  const amount = positive(parseUsdc(input.amount, network.value.usdc.asset));
  return amount.ok ? accept({ amount: amount.value, network: network.value }) : amount;
}
