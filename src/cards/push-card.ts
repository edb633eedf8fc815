import type Stripe from "stripe";
import { accept, type Result } from "../core/errors.ts";
import { noteCancelled, notePushed, notePushInDoubt } from "../spending/issued-cards/at-stripe.ts";
import { type Card, readCard } from "../spending/issued-cards/card.ts";
import type { Issuing } from "./issuing.ts";
import { changedControls } from "./spending-controls.ts";

/** Tells Stripe of the card's state and limits, until it has the newest. What fails here is tried in the background. */
export async function pushCard(issuing: Issuing, id: string): Promise<Result<void>> {
  const { store, realm, clock } = issuing;
  for (;;) {
    const card = await store.read((db) => readCard(db, id));
    const stripeId = card.stripe_id;
    if (stripeId === null || card.version === card.pushed_version) return accept(undefined);

    const pushed = await issuing.ask((stripe) => stripe.issuing.cards.update(stripeId, changesOf(card)));
    if (pushed.ok) {
      await store.write((tx) => notePushed(tx, id, card.version));
      continue;
    }
    // Stripe takes no change to a cancelled card, and cancels a used one by itself.
    const there =
      pushed.details?.httpStatus === 400
        ? await issuing.ask((stripe) => stripe.issuing.cards.retrieve(stripeId))
        : pushed;
    if (there.ok && there.value.status === "canceled") {
      return accept(await store.write((tx) => noteCancelled(tx, realm, stripeId, clock())));
    }
    await store.write((tx) => notePushInDoubt(tx, card));
    return pushed;
  }
}

function changesOf(card: Card): Stripe.Issuing.CardUpdateParams {
  const spending_controls = changedControls(card.limits);
  if (card.state === "frozen") return { status: "inactive", spending_controls };
  if (card.state !== "active") return { status: "canceled" };
  // An agent's change must not wake a card that the owner has stopped in Stripe's dashboard.
  return card.thawed_version > card.pushed_version ? { status: "active", spending_controls } : { spending_controls };
}
