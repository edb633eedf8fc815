import * as z from "zod";
import { cardListView } from "../cards/views.ts";
import { reference } from "./arguments.ts";
import { defineTool } from "./define-tool.ts";

export const listCards = defineTool({
  name: "list_cards",
  title: "List your cards",
  description:
    "Your virtual cards, newest first, with what each has spent, and what is left of the owner's card budget. Free. " +
    "With cardId, also that card's latest charges, refunds and declines, each with its reason.",
  input: z.object({
    cardId: reference.optional(),
    cursor: reference.optional().describe("The nextCursor of the page before"),
  }),
  output: cardListView,
  annotations: { readOnlyHint: true, openWorldHint: false },
  run: async (context, input) =>
    (await import("../cards/list-cards.ts")).listCards(context, { ...input, agent: context.scope.agent }),
});
