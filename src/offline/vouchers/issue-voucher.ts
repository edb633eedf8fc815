import { isoTime, SECOND } from "../../core/clock.ts";
import { type Refusal, type Result, refuse } from "../../core/errors.ts";
import { budgetUnits, formatBudget, formatMoney } from "../../core/money.ts";
import { within } from "../../core/waiting.ts";
import type { Caller } from "../../purchase/caller.ts";
import type { Context } from "../../purchase/purser.ts";
import { checkLimits } from "../../spending/limits.ts";
import { outstandingSince } from "../../spending/outstanding.ts";
import type { Db } from "../../store/schema.ts";
import type { Terms } from "../../wallet/account.ts";
import { readRecipient } from "../../wallet/addresses.ts";
import { lastKnownBalance } from "../../wallet/balances.ts";
import { howToFund } from "../../wallet/funding.ts";
import { type Acceptance, presentAcceptance } from "../acceptance.ts";
import { admit } from "../admit.ts";
import type { Deal } from "../deal.ts";
import { type OfflineInput, particularsOf, readUsdc } from "../offline-input.ts";
import { type Voucher, writeVoucher } from "./voucher-text.ts";

/** Only a payment that would be refused waits for the chain, since the owner may have just paid in. */
const SECOND_LOOK_MS = 0.8 * SECOND;

export async function issueVoucher(
  context: Context,
  input: OfflineInput,
  typedPayee: string,
  caller: Caller,
): Promise<Result<Acceptance>> {
  const usdc = readUsdc(context, input);
  if (!usdc.ok) return usdc;
  const { amount, network } = usdc.value;
  if (network.family !== "evm") {
    return refuse("invalid_input", {
      message:
        "There are no vouchers on Solana: a payment there needs a recent blockhash, and is dead about a minute later.",
      next: "Nothing was signed. Use an EVM network or Stellar, or pay online.",
    });
  }
  const payee = await readRecipient(typedPayee, network);
  if (!payee.ok) return payee;
  const account = await context.wallet.payer(network);
  if (!account.ok) return account;

  const payTo = payee.value;
  const { address } = account.value;
  if (await context.store.read((db) => checkCover(db, address, usdc.value))) {
    await within(SECOND_LOOK_MS, context.balances.read(network, address));
  }
  const deal: Deal = {
    payment: { kind: "voucher", direction: "out", amount, network: network.id, payTo },
    particulars: particularsOf(input),
    party: `${network.id}:${payTo}`,
    check: async (tx, draft, { limits }) =>
      (await checkLimits(tx, draft, limits)) ?? checkCover(tx, address, usdc.value),
    issue: async (validForSeconds) => {
      const authorization = await account.value.authorize({ network, payTo, amount, validForSeconds });
      return {
        signed: { ...authorization.signed, lifetime: validForSeconds },
        voucher: writeVoucher({ network, amount, authorization: authorization as Voucher["authorization"] }),
      };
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
