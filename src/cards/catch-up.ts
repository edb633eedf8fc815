import { SECOND } from "../core/clock.ts";
import { accept, type Result, refusalOf } from "../core/errors.ts";
import { noteReading, takeHolding } from "../spending/issued-cards/at-stripe.ts";
import { recordAuthorization, recordTransaction } from "../spending/issued-cards/record.ts";
import { CLOCK_MARGIN_MS, PAGE_SIZE } from "./issue-card.ts";
import type { Issuing } from "./issuing.ts";
import { stripeAuthorization, stripeTransaction } from "./stripe-objects.ts";

const HOLDS_PER_ROUND = 50;

/** Reads from Stripe what its events may have failed to bring: all that is new since `since`, and what is still held. */
export async function catchUp(issuing: Issuing, since: number): Promise<Result<void>> {
  const { store, realm, clock, chores, ask } = issuing;
  const startedAt = clock();
  const page = { created: { gte: Math.floor((since - CLOCK_MARGIN_MS) / SECOND) }, limit: PAGE_SIZE };
  const seen = new Set<string>();
  let whole = true;

  /** One object that cannot be booked keeps no other out, and is read again next time. */
  async function book(write: () => Promise<void>): Promise<void> {
    await chores.run("booking what Stripe lists", write()).catch(() => {
      whole = false;
    });
  }
  const bookAuthorization = (object: unknown): Promise<void> =>
    book(async () => {
      const told = stripeAuthorization.parse(object);
      if (told) await store.write((tx) => recordAuthorization(tx, realm, told, clock()));
    });

  const listed = await ask(async ({ issuing: api }) => {
    for await (const each of api.authorizations.list(page)) {
      seen.add(each.id);
      await bookAuthorization(each);
    }
    for await (const each of api.transactions.list(page)) {
      await book(() => store.write((tx) => recordTransaction(tx, realm, stripeTransaction.parse(each), clock())));
    }
  });
  if (!listed.ok) return listed;

  for (const id of await store.write((tx) => takeHolding(tx, realm, HOLDS_PER_ROUND, clock()))) {
    if (seen.has(id)) continue;
    const told = await ask((stripe) => stripe.issuing.authorizations.retrieve(id));
    if (told.ok) await bookAuthorization(told.value);
    else if (told.details?.httpStatus !== 404) return told;
  }
  if (!whole) return refusalOf(new Error("something that Stripe lists could not be booked"));
  return accept(await store.write((tx) => noteReading(tx, realm, startedAt)));
}
