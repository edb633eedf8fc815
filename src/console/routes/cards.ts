import * as z from "zod";
import { accept, type Result } from "../../core/errors.ts";
import type { Context } from "../../purchase/purser.ts";
import { type Desk, defineRoute } from "../route.ts";

const id = z.string().regex(/^card_[0-9a-f]{32}$/, "must be a card's id");

function inContext<T>({ purser }: Desk, work: (context: Context) => Promise<Result<T>>): Promise<Result<T>> {
  const context = purser.context();
  return context.ok ? work(context.value) : Promise.resolve(context);
}

export const cards = defineRoute({
  method: "GET",
  input: z.strictObject({ cursor: id.optional() }),
  run: (desk, { cursor }) =>
    inContext(desk, async (context) => {
      const listed = context.settings.issuing
        ? await (await import("../../cards/list-cards.ts")).listCards(context, { cursor })
        : accept(undefined);
      return listed.ok ? accept({ issued: listed.value }) : listed;
    }),
});

export const setCard = defineRoute({
  method: "POST",
  input: z.strictObject({ id, state: z.enum(["active", "frozen", "cancelled"]) }),
  run: (desk, input) =>
    inContext(desk, async (context) =>
      (await import("../../cards/change-card.ts")).setCardAsOwner(context, input.id, input.state),
    ),
});

/** A POST, so that only the page's own click asks for it. Like every answer of the console, it is `no-store`. */
export const revealCard = defineRoute({
  method: "POST",
  input: z.strictObject({ id }),
  run: (desk, input) =>
    inContext(desk, async (context) => (await import("../../cards/reveal-card.ts")).revealCard(context, input.id)),
});
