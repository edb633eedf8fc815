import type Stripe from "stripe";
import { accept, type Result } from "../core/errors.ts";
import { noteCancelled, notePushed, notePushInDoubt } from "../spending/issued-cards/at-stripe.ts";
import { type Card, readCard } from "../spending/issued-cards/card.ts";
import type { Issuing } from "./issuing.ts";
import { spendingControls, tighterControls } from "./spending-controls.ts";

/** Tells Stripe of the card's state and limits, until it has the newest. What fails here is tried in the background. */
export async function pushCard(issuing: Issuing, id: string): Promise<Result<void>> {
  const { store, realm, clock } = issuing;
  for (;;) {
    const card = await store.read((db) => readCard(db, id));
    const stripeId = card.stripe_id;
    if (stripeId === null || card.version === card.pushed_version) return accept(undefined);

    const pushed = await issuing.ask((stripe) => sendChanges(stripe, stripeId, card));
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

/** One request to each step, the tightest first, so that Stripe's refusal of one keeps no freeze or lower limit from it. */
async function sendChanges({ issuing: { cards } }: Stripe, stripeId: string, card: Card): Promise<void> {
  const { state, limits, pushed_version } = card;
  if (state !== "active" && state !== "frozen") return void (await cards.update(stripeId, { status: "canceled" }));
  const twin = await (state === "frozen" ? cards.update(stripeId, { status: "inactive" }) : cards.retrieve(stripeId));

  // Only the owner's word undoes what the owner may have done in Stripe's dashboard.
  const loosened = card.loosened_version > pushed_version;
  const { spending_controls: now } = await cards.update(stripeId, {
    spending_controls: loosened ? spendingControls(limits) : tighterControls(limits, twin.spending_controls),
  });
  if (loosened && !limits.allowedCategories?.length && now.allowed_categories?.length) {
    // An empty value is how Stripe clears a field, but its spec does not promise that for this one.
    await cards.update(stripeId, {
      spending_controls: { ...spendingControls(limits), allowed_categories: "" as never },
    });
  }
  if (state === "active" && card.thawed_version > pushed_version) await cards.update(stripeId, { status: "active" });
}
