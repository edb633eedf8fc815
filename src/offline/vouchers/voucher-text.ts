import { typedValue } from "../../config/typed-value.ts";
import { accept, type Result } from "../../core/errors.ts";
import { formatMoney, parseUsdc } from "../../core/money.ts";
import { findNetwork } from "../../core/networks.ts";
import type { Authorization } from "../../wallet/account.ts";
import { badVoucher, type Fields, formFor, type VoucherForm } from "./voucher-form.ts";

// purser1:<network>:<payer>:<payee>:<USDC>:<end, in seconds since 1970>:<tail, in base64url>

export const MAX_VOUCHER_LENGTH = 400;
const VERSION = 1;
const CHANGED = "It has been changed, cut short or split over lines.";

export interface Voucher extends Fields {
  form: VoucherForm;
  authorization: Authorization;
}

export function writeVoucher({ network, payer, payTo, amount, validBefore, tail }: Fields): string {
  const figure = formatMoney(amount);
  return [`purser${VERSION}`, network.name, payer, payTo, figure, validBefore, tail.toString("base64url")].join(":");
}

/** The voucher, if it is spelt exactly as it would be written and its payer signed it. Asks nothing of the network. */
export async function readVoucher(typed: string): Promise<Result<Voucher>> {
  const text = typedValue(typed) ?? "";
  if (text.length > MAX_VOUCHER_LENGTH) return badVoucher(`It is longer than ${MAX_VOUCHER_LENGTH} characters.`);
  const version = text.match(/^purser(\d+):/)?.[1];
  if (!version) return badVoucher(`It does not begin with "purser${VERSION}:".`);
  if (Number(version) > VERSION) return badVoucher("It is from a newer Purser.");

  const fields = parse(text);
  if (!fields || writeVoucher(fields) !== text) return badVoucher(CHANGED);
  const form = await formFor(fields.network);
  if (!form.ok) return badVoucher(form.error.message);
  const opened = form.value.open(fields);
  if (!opened) return badVoucher(CHANGED);
  if (!opened.genuine) return badVoucher("Its payer did not sign it as it stands.");
  return accept({ ...fields, form: form.value, authorization: opened.authorization });
}

function parse(text: string): Fields | undefined {
  const [, name = "", payer = "", payTo = "", figure = "", end = "", tail = ""] = text.split(":");
  const network = findNetwork(name);
  const amount = network && parseUsdc(figure, network.usdc.asset);
  if (!network || !amount?.ok || !/^[1-9]\d{0,10}$/.test(end)) return undefined;
  return {
    network,
    payer,
    payTo,
    amount: amount.money,
    validBefore: Number(end),
    tail: Buffer.from(tail, "base64url"),
  };
}
