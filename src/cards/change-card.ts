import type * as z from "zod";
import { accept, type Result } from "../core/errors.ts";
import { oneLine } from "../core/text.ts";
import type { Caller } from "../purchase/caller.ts";
import type { Context } from "../purchase/purser.ts";
import { type Card, findCard, isOpen, readCard } from "../spending/issued-cards/card.ts";
import { changeCard, notOpen, setCardState } from "../spending/issued-cards/change.ts";
import { CARD_AMOUNTS } from "../spending/issued-cards/limits.ts";
import { howToApprove } from "../spending/issued-cards/questions.ts";
import type { Db } from "../store/schema.ts";
import { describeCard } from "./describe-card.ts";
import { issuingIn, noSuchCard } from "./issuing.ts";
import { pushCard } from "./push-card.ts";
import { invalid, readLimits, type TypedLimits } from "./read-limits.ts";
import type { cardChangeView } from "./views.ts";

type Changed = Promise<Result<z.infer<typeof cardChangeView>>>;
type Change = (tx: Db, card: Card, now: number) => Promise<Result<{ approvalId?: string }>>;

const MAX_REASON_LENGTH = 2000;

export function setCardPolicy(
  context: Context,
  input: TypedLimits & { cardId: string; unfreeze?: boolean; reason?: string },
  caller: Caller,
): Changed {
  return change(context, { id: input.cardId, agent: context.scope.agent }, caller.leaving, async (tx, card, now) => {
    if (!input.unfreeze && !input.allowedCategories && CARD_AMOUNTS.every((name) => input[name] === undefined)) {
      return invalid("Give a limit, allowedCategories or unfreeze: true.");
    }
    if (card.limits.amount && input.dailyLimit !== undefined)
      return invalid("A single-use card has an amount, and no dailyLimit.");
    if (!card.limits.amount && input.amount !== undefined)
      return invalid("A standing card has a dailyLimit, and no amount.");
    const limits = readLimits(input, card.currency);
    if (!limits.ok) return limits;
    const reason = input.reason && oneLine(input.reason, MAX_REASON_LENGTH);
    return changeCard(
      tx,
      card,
      { limits: limits.value, unfreeze: input.unfreeze, reason },
      context.settings.cards,
      now,
    );
  });
}

export function freezeCard(context: Context, input: { cardId: string; cancel?: boolean }, caller: Caller): Changed {
  const match = { id: input.cardId, agent: context.scope.agent };
  return change(context, match, caller.leaving, toState(input.cancel ? "cancelled" : "frozen"));
}

/** The owner's word, on any agent's card. No tool reaches this. */
export function setCardAsOwner(context: Context, id: string, state: "active" | "frozen" | "cancelled"): Changed {
  return change(context, { id }, context.closing, toState(state));
}

function toState(state: "active" | "frozen" | "cancelled"): Change {
  return async (tx, card, now) => {
    if (card.state === "creating" || (state === "active" && !isOpen(card, now))) return notOpen(card, now);
    await setCardState(tx, card, state, now);
    return accept({});
  };
}

/** The change holds in Purser from its commit, whether or not Stripe can be reached. */
async function change(
  context: Context,
  match: { id: string; agent?: string },
  signal: AbortSignal,
  apply: Change,
): Changed {
  const issuing = issuingIn(context, signal);
  if (!issuing.ok) return issuing;
  const { store, realm, clock } = issuing.value;
  const where = { ...match, realm };
  if (!store.exists() || !(await store.read((db) => findCard(db, where)))) return noSuchCard();

  const changed = await store.write(async (tx) => apply(tx, await readCard(tx, match.id), clock()));
  const pushed = await pushCard(issuing.value, match.id);
  if (!changed.ok) return changed;

  const { approvalId } = changed.value;
  const notes = [
    approvalId && `Whatever is tighter holds now, and nothing is looser yet. ${howToApprove(approvalId)}`,
    !pushed.ok && `Purser applies this already, and will keep trying to tell Stripe. ${pushed.error.message}`,
  ];
  return accept({
    status: approvalId ? "awaiting_approval" : "applied",
    card: await store.read(async (db) => describeCard(db, await readCard(db, match.id), clock())),
    approvalId,
    note: notes.filter(Boolean).join(" ") || undefined,
  });
}
