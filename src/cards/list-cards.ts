import type * as z from "zod";
import type { CardBudget } from "../config/cards.ts";
import { accept, type Result } from "../core/errors.ts";
import { formatBudget, formatMoney } from "../core/money.ts";
import type { Realm } from "../core/networks.ts";
import type { Context } from "../purchase/purser.ts";
import { listApprovals } from "../spending/approvals/questions.ts";
import { leftOfBudget } from "../spending/issued-cards/budget.ts";
import { cardFrom } from "../spending/issued-cards/card.ts";
import { fromRow, type PaymentView, viewOf } from "../spending/payment.ts";
import { literal } from "../store/prepared.ts";
import type { Db } from "../store/schema.ts";
import { describeCard } from "./describe-card.ts";
import { issuingIn, noSuchCard } from "./issuing.ts";
import type { CardView, cardListView } from "./views.ts";

const CARDS_PER_PAGE = 50;
const RECENT_PAYMENTS = 50;

export type CardList = Omit<z.infer<typeof cardListView>, "cards"> & { cards: (CardView & { agent: string })[] };

/** Newest first, from the ledger alone. With no `agent` it is the owner's view, of every agent's cards. */
export async function listCards(
  context: Context,
  { agent, cardId, cursor }: { agent?: string; cardId?: string; cursor?: string },
): Promise<Result<CardList>> {
  const issuing = issuingIn(context);
  if (!issuing.ok) return issuing;
  const { store, realm, settings } = issuing.value;
  const now = context.clock();

  return store.snapshot(async (db) => {
    const matching = db
      .selectFrom("issued_cards")
      .selectAll()
      .where((eb) => eb.and({ realm, agent, id: cardId }))
      .where("state", "<>", "failed");
    const rows = await (cursor === undefined ? matching : matching.where("id", "<", cursor))
      .orderBy("id", "desc")
      .limit(CARDS_PER_PAGE + 1)
      .execute();
    if (cardId !== undefined && rows.length === 0) return noSuchCard();

    const cards: CardList["cards"] = [];
    for (const row of rows.slice(0, CARDS_PER_PAGE)) {
      cards.push({ ...(await describeCard(db, cardFrom(row), now)), agent: row.agent });
    }
    const approvals = await listApprovals(db, now, { agent, realm, kind: "card" });
    return accept({
      budget: settings.cards ? await describeBudget(db, realm, settings.cards, now) : null,
      cards,
      nextCursor: rows.length > CARDS_PER_PAGE ? cards.at(-1)?.id : undefined,
      approvals: approvals.map(({ id, state, card }) => ({ id, state, cardId: card?.id })),
      payments: cardId === undefined ? undefined : await paymentsOn(db, cardId),
    });
  });
}

async function describeBudget(db: Db, realm: Realm, budget: CardBudget, now: number): Promise<CardList["budget"]> {
  const { currency, perDay, perMonth, perCharge, approveAbove } = budget;
  const { units } = await leftOfBudget(db, realm, budget, now);
  return {
    currency: currency.code,
    perDay: formatMoney(perDay),
    remainingToday: formatBudget(units > 0n ? units : 0n, currency),
    perMonth: perMonth && formatMoney(perMonth),
    perCharge: perCharge && formatMoney(perCharge),
    approveAbove: approveAbove && formatMoney(approveAbove),
  };
}

async function paymentsOn(db: Db, cardId: string): Promise<PaymentView[]> {
  const rows = await db
    .selectFrom("payments")
    .selectAll()
    .where("session", "=", cardId)
    .where("kind", "in", [literal("card"), literal("refund")])
    .orderBy("id", "desc")
    .limit(RECENT_PAYMENTS)
    .execute();
  return rows.map(fromRow).map(viewOf);
}
