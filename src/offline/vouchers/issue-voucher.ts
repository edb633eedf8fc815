import type { Settings } from "../../config/settings.ts";
import { isoTime } from "../../core/clock.ts";
import { type Refusal, type Result, refuse } from "../../core/errors.ts";
import { budgetUnits, formatBudget, formatMoney } from "../../core/money.ts";
import { within } from "../../core/waiting.ts";
import type { Caller } from "../../purchase/caller.ts";
import type { Context } from "../../purchase/purser.ts";
import { trustedAmong } from "../../purchase/trust.ts";
import { outstandingSince } from "../../spending/outstanding.ts";
import { checkRules } from "../../spending/rules/check-rules.ts";
import type { Db } from "../../store/schema.ts";
import type { Head, Terms } from "../../wallet/account.ts";
import { readRecipient } from "../../wallet/addresses.ts";
import { lastKnownBalance } from "../../wallet/balances.ts";
import { howToFund } from "../../wallet/funding.ts";
import { type Acceptance, presentAcceptance } from "../acceptance.ts";
import { admit, validityOf } from "../admit.ts";
import type { Deal } from "../deal.ts";
import { type OfflineInput, particularsOf, readUsdc } from "../offline-input.ts";
import { headFor, SECOND_LOOK_MS } from "./known-head.ts";
import { formFor } from "./voucher-form.ts";
import { writeVoucher } from "./voucher-text.ts";

export async function issueVoucher(
  context: Context,
  input: OfflineInput,
  typedPayee: string,
  caller: Caller,
): Promise<Result<Acceptance>> {
  const usdc = readUsdc(context, input);
  if (!usdc.ok) return usdc;
  const { amount, network } = usdc.value;
  const found = await formFor(network);
  if (!found.ok) return found;
  const form = found.value;
  const payee = await readRecipient(typedPayee, network);
  if (!payee.ok) return payee;
  const account = await context.wallet.payer(network);
  if (!account.ok) return account;

  const payTo = payee.value;
  const { address } = account.value;
  const particulars = particularsOf(input);
  const termsFor = (validForSeconds: number): Terms => ({ network, payTo, amount, validForSeconds });
  const whyNot = (settings: Settings, head?: Head): Refusal | undefined =>
    form.whyNotIssue?.(termsFor(validityOf(particulars, settings)), { head, now: context.clock() });
  const head = form.needsHead
    ? await headFor(context, network, (known) => !whyNot(context.settings, known))
    : undefined;
  // The owner may have just paid in.
  if (await context.store.read((db) => checkCover(db, address, usdc.value))) {
    await within(SECOND_LOOK_MS, context.balances.read(network, address));
  }
  await trustedAmong(context, [payTo], SECOND_LOOK_MS);
  const deal: Deal = {
    payment: { kind: "voucher", direction: "out", amount, network: network.id, payTo },
    particulars,
    party: `${network.id}:${payTo}`,
    check: async (tx, draft, settings) =>
      (await checkRules(tx, draft, settings)) ?? whyNot(settings, head) ?? checkCover(tx, address, usdc.value),
    issue: async (validForSeconds) => {
      const bearings = { head, now: context.clock() };
      const { signed, fields } = await form.issue(account.value, termsFor(validForSeconds), bearings);
      return { signed: { ...signed, lifetime: validForSeconds }, voucher: writeVoucher(fields) };
    },
  };
  const admitted = await admit(context, deal, caller);
  if (!admitted.ok) return admitted;
  return presentAcceptance(admitted.value, "Give the voucher to the payee. Either side's next sync settles it.");
}

/** A balance that was never read refuses nothing. */
async function checkCover(
  db: Db,
  address: string,
  { amount, network }: Pick<Terms, "amount" | "network">,
): Promise<Refusal | undefined> {
  const reading = await lastKnownBalance(db, network, address);
  if (!reading) return undefined;
  const outstanding = await outstandingSince(db, network, reading.eventSeq);
  if (budgetUnits(amount) + outstanding <= budgetUnits(reading.balance)) return undefined;
  return refuse(
    "insufficient_funds",
    {
      message: `This is ${formatMoney(amount)} USDC. The wallet had ${formatMoney(reading.balance)} at ${isoTime(reading.readAt)}, and ${formatBudget(outstanding)} of that is spent or promised.`,
      next: `Nothing was signed. Ask the owner to fund the wallet, then try again online. ${howToFund(address, network)}`,
    },
    { requireOnline: true },
  );
}
