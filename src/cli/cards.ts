import { setCardAsOwner } from "../cards/change-card.ts";
import { describeLimits } from "../cards/describe-question.ts";
import { listCards } from "../cards/list-cards.ts";
import { testSwipe } from "../cards/test-swipe.ts";
import { oneLine } from "../core/text.ts";
import { type Ending, type Reporting, report, table } from "./output.ts";
import { paymentTable } from "./payment-table.ts";
import { withContext } from "./with-purser.ts";

const MAX_CELL_LENGTH = 60;

export function list(id: string | undefined, options: Reporting & { cursor?: string }): Promise<Ending> {
  return withContext(async (context) => {
    const listed = await listCards(context, { cardId: id?.trim(), cursor: options.cursor });
    return report(listed, options, ({ budget, cards, payments = [], nextCursor }) => {
      const rows = cards.map((card) => [
        card.id,
        card.agent,
        card.last4 ?? "",
        card.synced ? card.status : `${card.status} (not yet at Stripe)`,
        card.spent,
        oneLine(describeLimits(card, card.currency), MAX_CELL_LENGTH),
        oneLine(card.label ?? "", MAX_CELL_LENGTH),
      ]);
      return [
        budget
          ? `${budget.remainingToday} of ${budget.perDay} ${budget.currency} is left for cards today.`
          : 'No card can be made or used until config.json has a budget, such as "cards": { "perDay": "50" }.',
        "",
        ...(rows.length > 0
          ? table([["ID", "AGENT", "ENDS", "STATUS", "SPENT", "LIMITS", "FOR"], ...rows])
          : ["There are no cards."]),
        ...(payments.length > 0 ? ["", ...paymentTable(payments)] : []),
        ...(nextCursor ? ["", `More: purser cards list --cursor ${nextCursor}`] : []),
      ];
    });
  });
}

export function setState(id: string, state: "active" | "frozen" | "cancelled", options: Reporting): Promise<Ending> {
  return withContext(async (context) =>
    report(await setCardAsOwner(context, id.trim(), state), options, ({ card, note }) => [
      `The card ending ${card.last4} is ${card.status}.`,
      ...(note ? [note] : []),
    ]),
  );
}

export function swipe(
  cardId: string,
  amount: string,
  options: Reporting & { merchant?: string; category?: string; hold?: boolean },
): Promise<Ending> {
  return withContext(async (context) =>
    report(await testSwipe(context, { ...options, cardId, amount }), options, (swiped) => [
      swiped.approved
        ? `${swiped.amount} ${swiped.currency} was approved and ${swiped.captured ? "captured" : "is held"}.`
        : `${swiped.amount} ${swiped.currency} was declined (${swiped.reason}). \`purser cards list ${cardId}\` says why.`,
    ]),
  );
}
