import { accept, type Result, refuse } from "../core/errors.ts";
import type { Context } from "../purchase/purser.ts";
import { findCard, isOpen } from "../spending/issued-cards/card.ts";
import { notOpen } from "../spending/issued-cards/change.ts";
import { issuingIn, noSuchCard } from "./issuing.ts";

export interface CardSecrets {
  number: string;
  cvc: string;
  /** MM/YY. */
  expiry: string;
  name: string;
}

/** For the owner's console alone, and the only request that asks Stripe for a number. Nothing of it is kept. */
export async function revealCard(context: Context, id: string): Promise<Result<CardSecrets>> {
  const issuing = issuingIn(context);
  if (!issuing.ok) return issuing;
  const { store, realm, clock, ask } = issuing.value;
  const card = await store.read((db) => findCard(db, { id, realm }));
  if (!card) return noSuchCard();
  const stripeId = card.stripe_id;
  if (stripeId === null || !isOpen(card, clock())) return notOpen(card, clock());

  const told = await ask((stripe) => stripe.issuing.cards.retrieve(stripeId, { expand: ["number", "cvc"] }));
  if (!told.ok) return told;
  const { number, cvc, exp_month, exp_year, cardholder } = told.value;
  if (!number || !cvc) {
    return refuse("http_error", { message: "Stripe did not send the number.", next: "Stripe's dashboard shows it." });
  }
  const expiry = `${String(exp_month).padStart(2, "0")}/${String(exp_year).slice(-2)}`;
  return accept({ number, cvc, expiry, name: cardholder.name });
}
