import { DAY, isoTime, SECOND } from "../../core/clock.ts";
import { accept, type Refusal, refuse } from "../../core/errors.ts";
import type { Network, StellarNetwork } from "../../core/networks.ts";
import type { Terms } from "../../wallet/account.ts";
import type { StellarAccount } from "../../wallet/stellar/account.ts";
import {
  authorizationOf,
  isSignedByPayer,
  SALT_BYTES,
  type StellarSigned,
  sealTransfer,
} from "../../wallet/stellar/authorization.ts";
import { hasChecksum, isAccount } from "../../wallet/stellar/checksum.ts";
import { earliestEnd, lifeFrom, MAX_LIFE_LEDGERS, windowAround } from "../../wallet/stellar/life.ts";
import { LEAST_VALIDITY_MS, MOST_VALIDITY_MS } from "../validity.ts";
import { badVoucher, type Fields, type VoucherForm } from "./voucher-form.ts";

/** Ledgers are slower than their target, so the older the last known one, the longer a voucher outlives its stated end. */
const OLDEST_HEAD_DAYS = 7;
const LEDGER_BYTES = 4;
const SALT_AT = 2 * LEDGER_BYTES;
const SIGNATURE_AT = SALT_AT + SALT_BYTES;
const SIGNATURE_BYTES = 64;

/** A Soroban authorization entry. The tail is the two ledgers that bound its life, its nonce's salt and its signature. */
export const STELLAR_FORM: VoucherForm = {
  needsHead: true,
  whyNotIssue: ({ network, validForSeconds }, { head, now }) => {
    if (!head) return neverSeen(network);
    const seen = `This wallet last saw a ledger of ${network.title} at ${isoTime(head.time)}`;
    if (now - head.time > OLDEST_HEAD_DAYS * DAY)
      return needsLedger(`${seen}, more than ${OLDEST_HEAD_DAYS} days ago, which is too long to estimate from.`);
    if (lifeFrom(head, now, validForSeconds).lastLedger - head.height <= MAX_LIFE_LEDGERS) return undefined;
    return needsLedger(`${seen}, and a voucher must end within 30 days of that. A lower validForHours would do.`);
  },
  issue: async (account: StellarAccount, terms: Terms<StellarNetwork>, { head, now }) => {
    if (!head) throw new Error("a Stellar voucher needs a known ledger");
    const seal = sealTransfer(account, terms, lifeFrom(head, now, terms.validForSeconds));
    const ledgers = Buffer.alloc(SALT_AT);
    ledgers.writeUInt32BE(seal.afterLedger);
    ledgers.writeUInt32BE(seal.lastLedger, LEDGER_BYTES);
    const tail = Buffer.concat([ledgers, seal.salt, seal.signature]);
    return {
      signed: authorizationOf(terms, seal).signed,
      fields: { ...terms, payer: seal.payer, validBefore: seal.validBefore, tail },
    };
  },
  open: (fields: Fields<StellarNetwork>) => {
    const { payer, payTo, validBefore, tail } = fields;
    if (tail.length !== SIGNATURE_AT + SIGNATURE_BYTES || !isAccount(payer) || !hasChecksum(payTo)) return undefined;
    const seal = {
      payer,
      validBefore,
      afterLedger: tail.readUInt32BE(),
      lastLedger: tail.readUInt32BE(LEDGER_BYTES),
      salt: tail.subarray(SALT_AT, SIGNATURE_AT),
      signature: tail.subarray(SIGNATURE_AT),
    };
    const ledgers = seal.lastLedger - seal.afterLedger;
    if (ledgers <= 0 || ledgers > MAX_LIFE_LEDGERS) return undefined;
    return { authorization: authorizationOf(fields, seal), genuine: isSignedByPayer(fields, seal) };
  },
  // The stated end is the payer's word. The chain goes by the last ledger alone.
  safeUntil: (network, signed: StellarSigned, { head, now }) => {
    if (!head) return neverSeen(network);
    const earliest = earliestEnd(signed, head);
    if (earliest - now > MOST_VALIDITY_MS) return badVoucher("Its last ledger is more than a month away.");
    const stated = signed.validBefore * SECOND;
    if (earliest >= stated || earliest - now >= LEAST_VALIDITY_MS || stated - now < LEAST_VALIDITY_MS)
      return accept(Math.floor(Math.min(earliest, stated) / SECOND));
    const message = `By the last ledger that this wallet saw, at ${isoTime(head.time)}, it may end as early as ${isoTime(earliest)}.`;
    return { ...badVoucher(message), details: { requireOnline: true } };
  },
  window: (signed: StellarSigned, { head, now }) =>
    windowAround(signed, head ?? { height: signed.afterLedger, time: now }),
};

function neverSeen({ title }: Network): Refusal {
  return needsLedger(`A voucher on ${title} ends at a ledger, and this wallet has never seen one to count from.`);
}

function needsLedger(message: string): Refusal {
  const next = "Nothing was signed or accepted. Call check_balance once with a network, which is free, and try again.";
  return refuse("unreachable", { message, next }, { requireOnline: true });
}
