import { bytesToHex, concat, getAddress, hexToBytes, isAddress } from "viem";
import { SECOND } from "../../core/clock.ts";
import { accept } from "../../core/errors.ts";
import type { EvmNetwork } from "../../core/networks.ts";
import type { Account, Authorization, Terms } from "../../wallet/account.ts";
import { secretsOf } from "../../wallet/evm/eip3009.ts";
import { type Eip3009, isSignedByPayer } from "../../wallet/evm/typed-data.ts";
import type { Fields, VoucherForm } from "./voucher-form.ts";

const NONCE_BYTES = 32;
const SIGNATURE_BYTES = 65;

/** Terms that ask for no other kind of signature get this one. */
interface Eip3009Account extends Account {
  authorize(terms: Terms): Promise<Authorization<Eip3009>>;
}

/** An EIP-3009 authorization. The tail is its nonce and signature. */
export const EVM_FORM: VoucherForm = {
  needsHead: false,
  issue: async (account: Eip3009Account, terms) => {
    const { signed, payload } = await account.authorize(terms);
    const { from, to, nonce } = payload.authorization;
    const tail = Buffer.from(hexToBytes(concat([nonce, payload.signature])));
    return { signed, fields: { ...terms, payer: from, payTo: to, validBefore: signed.validBefore, tail } };
  },
  open: ({ network, payer, payTo, amount, validBefore, tail }: Fields<EvmNetwork>) => {
    if (tail.length !== NONCE_BYTES + SIGNATURE_BYTES || !isChecksummed(payer) || !isChecksummed(payTo))
      return undefined;
    const [nonce, signature] = [bytesToHex(tail.subarray(0, NONCE_BYTES)), bytesToHex(tail.subarray(NONCE_BYTES))];
    const value = amount.units.toString();
    const payload = {
      authorization: { from: payer, to: payTo, value, validAfter: "0", validBefore: String(validBefore), nonce },
      signature,
    };
    return {
      authorization: { payload, signed: { payer, nonce, validBefore }, secrets: secretsOf(signature) },
      genuine: isSignedByPayer(network, payload),
    };
  },
  safeUntil: (_network, { validBefore }) => accept(validBefore),
  window: ({ validBefore }, { now }) => Math.max(1, validBefore - Math.floor(now / SECOND)),
};

function isChecksummed(address: string): address is `0x${string}` {
  return isAddress(address) && getAddress(address) === address;
}
