import { DAY, HOUR, isoTime, MINUTE, SECOND } from "../../core/clock.ts";
import { accept, type Refusal, type Result } from "../../core/errors.ts";
import { budgetUnits, formatMoney, type Money } from "../../core/money.ts";
import type { Caller } from "../../purchase/caller.ts";
import type { Context } from "../../purchase/purser.ts";
import { hasPaidBefore } from "../../spending/proofs.ts";
import { type Acceptance, presentAcceptance } from "../acceptance.ts";
import { admit } from "../admit.ts";
import { checkExposure } from "../check-exposure.ts";
import type { Deal } from "../deal.ts";
import { MAX_VALID_HOURS } from "../validity.ts";
import { badVoucher, readVoucher, type Voucher, writeVoucher } from "./voucher-text.ts";

/** With less left, even a payee that is about to go online could not count on settling it. */
const LEAST_VALIDITY_MS = 5 * MINUTE;

/** One that is never funded holds its exposure until its end. The day is for a payer's wrong clock. */
const MOST_VALIDITY_MS = MAX_VALID_HOURS * HOUR + DAY;

export interface VoucherInput {
  voucher: string;
  /** What the payee expects. */
  amount?: Money;
  transactionId?: string;
}

/** Takes a voucher on trust. All that can be checked offline is; whether its payer has the money cannot be. */
export async function acceptVoucher(
  context: Context,
  input: VoucherInput,
  caller: Caller,
): Promise<Result<Acceptance & { payer: string; payerKnown: boolean }>> {
  const voucher = readVoucher(input.voucher);
  if (!voucher.ok) return voucher;
  const account = await context.wallet.payer(voucher.value.network);
  if (!account.ok) return account;
  const mismatch = whyNotOurs(context, voucher.value, account.value.address, input.amount);
  if (mismatch) return badVoucher(mismatch);

  const { network, amount, authorization } = voucher.value;
  const { payer, nonce, validBefore } = authorization.signed;
  const party = `${network.id}:${payer}`;
  // Read first: nothing may fail once the voucher is accepted.
  const payerKnown = await context.store.read((db) => hasPaidBefore(db, party));
  const deal: Deal = {
    payment: { kind: "voucher", direction: "in", amount, network: network.id, payTo: account.value.address },
    particulars: { transactionId: input.transactionId },
    party,
    given: {
      nullifier: `${party}:${nonce}`,
      signed: { ...authorization.signed, lifetime: (MAX_VALID_HOURS * HOUR) / SECOND },
      voucher: writeVoucher(voucher.value),
    },
    check: async (tx, draft, { exposure }, terminalId) =>
      checkValidity(validBefore * SECOND, draft.createdAt) ??
      checkExposure(tx, { draft, party, terminalId, now: context.clock() }, exposure),
  };
  const admitted = await admit(context, deal, caller);
  if (!admitted.ok) return admitted;
  const shown = presentAcceptance(
    admitted.value,
    `It is a promise until a sync settles it, which must be before ${isoTime(validBefore * SECOND)}.`,
  );
  return shown.ok ? accept({ ...shown.value, payer, payerKnown }) : shown;
}

function whyNotOurs(
  context: Context,
  { network, amount, authorization }: Voucher,
  address: string,
  expected?: Money,
): string | undefined {
  const { to } = authorization.payload.authorization;
  if (network.realm !== context.scope.realm)
    return `It is for ${network.name}, and this wallet is set to ${context.network.name}.`;
  if (to !== address) return `It pays ${to}, and this wallet is ${address}.`;
  if (amount.units === 0n) return "It pays nothing.";
  if (expected && budgetUnits(expected) !== budgetUnits(amount))
    return `It is for ${formatMoney(amount)} USDC, and ${formatMoney(expected)} was expected.`;
  return undefined;
}

function checkValidity(end: number, now: number): Refusal | undefined {
  if (end - now > MOST_VALIDITY_MS) return badVoucher(`It is valid for more than ${MAX_VALID_HOURS} hours.`);
  if (end - now >= LEAST_VALIDITY_MS) return undefined;
  return badVoucher(
    end <= now ? `It expired at ${isoTime(end)}.` : `It ends at ${isoTime(end)}, too soon to be sure of settling it.`,
  );
}
