import { findCurrency, parseIn } from "../../core/currencies.ts";
import type { Result } from "../../core/errors.ts";
import { oneLine } from "../../core/text.ts";
import type { Caller } from "../../purchase/caller.ts";
import type { Context } from "../../purchase/purser.ts";
import { checkCardId } from "../../spending/card-ids.ts";
import { checkFreeze } from "../../spending/rules/freeze.ts";
import { fingerprintOf } from "../../spending/statement.ts";
import { type Acceptance, presentAcceptance } from "../acceptance.ts";
import { admit } from "../admit.ts";
import { checkExposure } from "../check-exposure.ts";
import type { Deal } from "../deal.ts";
import { invalid, type OfflineInput, particularsOf, positive } from "../offline-input.ts";
import { sendAtOnce } from "./send-at-once.ts";

const DEFAULT_CURRENCY = "GBP";

/** Takes a card payment on trust. The hub's processor moves the money. */
export async function takeCard(
  context: Context,
  input: OfflineInput,
  cardToken: string,
  caller: Caller,
): Promise<Result<Acceptance>> {
  const { currency: code = DEFAULT_CURRENCY } = input;
  const currency = findCurrency(code);
  if (!currency) return invalid(`currency "${oneLine(code, 12)}" is not an ISO 4217 code, such as GBP, EUR or USD.`);
  const amount = positive(parseIn(currency, input.amount));
  if (!amount.ok) return amount;

  const party = fingerprintOf(cardToken);
  const deal: Deal = {
    payment: { kind: "card", direction: "in", amount: amount.value },
    particulars: particularsOf(input),
    party,
    secret: cardToken,
    check: async (tx, draft, settings, terminalId) =>
      (await checkFreeze(tx, draft.agent)) ??
      (await checkCardId(tx, draft)) ??
      checkExposure(tx, { draft, party, terminalId, now: context.clock() }, settings.exposure),
  };
  const admitted = await admit(context, deal, caller);
  if (!admitted.ok) return admitted;
  const { payment, note } = await sendAtOnce(context, admitted.value, caller);
  return presentAcceptance({ ...admitted.value, payment }, note);
}
