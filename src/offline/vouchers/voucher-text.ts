import { bytesToHex, concat, getAddress, hexToBytes, isAddress } from "viem";
import { typedValue } from "../../config/typed-value.ts";
import { accept, type Refusal, type Result, refuse } from "../../core/errors.ts";
import { formatMoney, type Money, parseUsdc } from "../../core/money.ts";
import { type EvmNetwork, findNetwork } from "../../core/networks.ts";
import type { Authorization } from "../../wallet/account.ts";
import { type Eip3009, isSignedByPayer } from "../../wallet/evm/typed-data.ts";

// purser1:<network>:<payer>:<payee>:<USDC>:<end, in seconds since 1970>:<nonce and signature, in base64url>

export const MAX_VOUCHER_LENGTH = 400;
const VERSION = 1;
const NONCE_BYTES = 32;
const SIGNATURE_BYTES = 65;

export interface Voucher {
  network: EvmNetwork;
  amount: Money;
  authorization: Authorization<Eip3009>;
}

export function writeVoucher({ network, amount, authorization: { payload } }: Voucher): string {
  const { from, to, validBefore, nonce } = payload.authorization;
  const tail = Buffer.from(hexToBytes(concat([nonce, payload.signature]))).toString("base64url");
  return [
    `purser${VERSION}`,
    network.name,
    getAddress(from),
    getAddress(to),
    formatMoney(amount),
    validBefore,
    tail,
  ].join(":");
}

/** The voucher, if it is spelt exactly as it would be written and its payer signed it. Asks nothing of the network. */
export function readVoucher(typed: string): Result<Voucher> {
  const text = typedValue(typed) ?? "";
  if (text.length > MAX_VOUCHER_LENGTH) return badVoucher(`It is longer than ${MAX_VOUCHER_LENGTH} characters.`);
  const version = text.match(/^purser(\d+):/)?.[1];
  if (!version) return badVoucher(`It does not begin with "purser${VERSION}:".`);
  if (Number(version) > VERSION) return badVoucher("It is from a newer Purser.");

  const voucher = parse(text);
  if (!voucher || writeVoucher(voucher) !== text)
    return badVoucher("It has been changed, cut short or split over lines.");
  return isSignedByPayer(voucher.network, voucher.authorization.payload)
    ? accept(voucher)
    : badVoucher("Its payer did not sign it as it stands.");
}

export function badVoucher(why: string): Refusal {
  return refuse("bad_voucher", {
    message: `This voucher cannot be accepted. ${why}`,
    next: "Nothing was accepted, so give nothing for it. Ask the payer for another.",
  });
}

function parse(text: string): Voucher | undefined {
  const [, name = "", from = "", to = "", figure = "", validBefore = "", tail = ""] = text.split(":");
  const [network, amount, bytes] = [findNetwork(name), parseUsdc(figure), Buffer.from(tail, "base64url")];
  const whole = /^[1-9]\d{0,10}$/.test(validBefore) && bytes.length === NONCE_BYTES + SIGNATURE_BYTES;
  if (network?.family !== "evm" || !amount.ok || !whole || !isAddress(from) || !isAddress(to)) return undefined;

  const nonce = bytesToHex(bytes.subarray(0, NONCE_BYTES));
  const authorization = { from, to, value: amount.money.units.toString(), validAfter: "0", validBefore, nonce };
  return {
    network,
    amount: amount.money,
    authorization: {
      secrets: [],
      signed: { payer: from, nonce, validBefore: Number(validBefore) },
      payload: { authorization, signature: bytesToHex(bytes.subarray(NONCE_BYTES)) },
    },
  };
}
