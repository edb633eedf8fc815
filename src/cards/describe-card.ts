import { isoTime } from "../core/clock.ts";
import { formatBudget } from "../core/money.ts";
import { type Card, stateAt } from "../spending/issued-cards/card.ts";
import { showLimits } from "../spending/issued-cards/limits.ts";
import { cardBucket, readTotal, refundBucket } from "../spending/totals.ts";
import type { Db } from "../store/schema.ts";
import type { CardView } from "./views.ts";

export async function describeCard(db: Db, card: Card, now: number): Promise<CardView> {
  const { id, realm, currency, limits } = card;
  const ever = await readTotal(db, cardBucket(realm, id));
  return {
    id,
    label: card.label ?? undefined,
    type: limits.amount ? "single_use" : "standing",
    status: stateAt(card, now),
    mode: realm === "main" ? "live" : "test",
    last4: card.last4 ?? undefined,
    currency: currency.code,
    ...showLimits(limits),
    spentToday: formatBudget((await readTotal(db, cardBucket(realm, id, now))).spent, currency),
    spent: formatBudget(ever.spent, currency),
    held: formatBudget(ever.held, currency),
    refunded: formatBudget((await readTotal(db, refundBucket(realm, id))).spent, currency),
    synced: card.version === card.pushed_version && stateAt(card, now) === card.state && card.state !== "creating",
    createdAt: isoTime(card.created_at),
    expiresAt: card.expires_at === null ? undefined : isoTime(card.expires_at),
  };
}
