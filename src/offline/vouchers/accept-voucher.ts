import { HOUR, isoTime, SECOND } from "../../core/clock.ts";
import { accept, type Refusal, type Result } from "../../core/errors.ts";
import { budgetUnits, formatMoney, type Money } from "../../core/money.ts";
import type { Caller } from "../../purchase/caller.ts";
import type { Context } from "../../purchase/purser.ts";
import { hasPaidBefore } from "../../spending/proofs.ts";
import type { Head } from "../../wallet/account.ts";
import { type Acceptance, presentAcceptance } from "../acceptance.ts";
import { admit } from "../admit.ts";
import { checkExposure } from "../check-exposure.ts";
import type { Deal } from "../deal.ts";
import { LEAST_VALIDITY_MS, MAX_VALID_HOURS, MOST_VALIDITY_MS } from "../validity.ts";
import { headFor } from "./known-head.ts";
import { badVoucher } from "./voucher-form.ts";
import { readVoucher, type Voucher, writeVoucher } from "./voucher-text.ts";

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
  const voucher = await readVoucher(input.voucher);
  if (!voucher.ok) return voucher;
  const account = await context.wallet.payer(voucher.value.network);
  if (!account.ok) return account;
  const mismatch = whyNotOurs(context, voucher.value, account.value.address, input.amount);
  if (mismatch) return badVoucher(mismatch);

  const { network, amount, form, authorization } = voucher.value;
  const { payer, nonce } = authorization.signed;
  const endBy = (head?: Head): Result<number> =>
    form.safeUntil(network, authorization.signed, { head, now: context.clock() });
  const end = endBy(form.needsHead ? await headFor(context, network, (known) => endBy(known).ok) : undefined);
  const validBefore = end.ok ? end.value : voucher.value.validBefore;
  const party = `${network.id}:${payer}`;
  // Read first: nothing may fail once the voucher is accepted.
  const payerKnown = await context.store.read((db) => hasPaidBefore(db, party));
  const deal: Deal = {
    payment: { kind: "voucher", direction: "in", amount, network: network.id, payTo: account.value.address },
    particulars: { transactionId: input.transactionId },
    party,
    given: {
      nullifier: `${party}:${nonce}`,
      signed: { ...authorization.signed, validBefore, lifetime: (MAX_VALID_HOURS * HOUR) / SECOND },
      voucher: writeVoucher(voucher.value),
    },
    check: async (tx, draft, { exposure }, terminalId) =>
      (end.ok ? checkValidity(validBefore * SECOND, draft.createdAt) : end) ??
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
  { network, amount, payTo }: Voucher,
  address: string,
  expected?: Money,
): string | undefined {
  if (network.realm !== context.scope.realm)
    return `It is for ${network.name}, and this wallet is set to ${context.network.name}.`;
  if (payTo !== address) return `It pays ${payTo}, and this wallet is ${address}.`;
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
