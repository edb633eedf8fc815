import { MINUTE } from "../core/clock.ts";
import { accept, type Result } from "../core/errors.ts";
import type { Context } from "../purchase/purser.ts";
import { cardsNeedingCare, lastReading, noteNotIssued } from "../spending/issued-cards/at-stripe.ts";
import { type Card, readCard, stateAt } from "../spending/issued-cards/card.ts";
import { setCardState } from "../spending/issued-cards/change.ts";
import { catchUp } from "./catch-up.ts";
import { findIssued } from "./issue-card.ts";
import { type Issuing, issuingIn } from "./issuing.ts";
import { pushCard } from "./push-card.ts";

/** Far longer than any request to Stripe may take. */
const GIVE_UP_CREATING_MS = 10 * MINUTE;
const CATCH_UP_EVERY_MS = 5 * MINUTE;

/** One round of all that cards need without being asked. It returns the first trouble. With no card it opens no connection. */
export async function tendCards(context: Context, { catchUpNow = false } = {}): Promise<Result<void>> {
  const issuing = issuingIn(context);
  if (!issuing.ok) return issuing;
  const { store, realm, clock } = issuing.value;
  const now = clock();
  let outcome: Result<void> = accept(undefined);

  for (const card of await store.read((db) => cardsNeedingCare(db, realm, now, now - GIVE_UP_CREATING_MS))) {
    const tended = await tend(issuing.value, card);
    if (!tended.ok && tended.error.code === "unreachable") return tended;
    if (outcome.ok) outcome = tended;
  }
  const since = await store.read((db) => lastReading(db, realm));
  if (since === undefined || (!catchUpNow && Math.abs(now - since) < CATCH_UP_EVERY_MS)) return outcome;
  const caughtUp = await catchUp(issuing.value, Math.min(since, now));
  return outcome.ok ? caughtUp : outcome;
}

async function tend(issuing: Issuing, card: Card): Promise<Result<void>> {
  const { store, clock } = issuing;
  if (card.state === "creating") {
    const found = await findIssued(issuing, card);
    if (!found.ok) return found;
    if (!found.value) await store.write((tx) => noteNotIssued(tx, card.id));
  } else if (stateAt(card, clock()) !== card.state) {
    await store.write(async (tx) => setCardState(tx, await readCard(tx, card.id), "expired", clock()));
  }
  return pushCard(issuing, card.id);
}
