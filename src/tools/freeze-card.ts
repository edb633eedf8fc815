import * as z from "zod";
import { cardChangeView } from "../cards/views.ts";
import { flag } from "./arguments.ts";
import { cardId } from "./card-arguments.ts";
import { defineTool } from "./define-tool.ts";

export const freezeCard = defineTool({
  name: "freeze_card",
  title: "Freeze a card",
  description:
    "Stop one of your cards at once. Free, and safe to repeat. A charge that was already approved can still be collected. " +
    "Only the owner can unfreeze it, which set_card_policy asks for.",
  input: z.object({ cardId, cancel: flag.optional().describe("End the card for good") }),
  output: cardChangeView,
  annotations: { readOnlyHint: false, destructiveHint: true, idempotentHint: true, openWorldHint: true },
  run: async (context, input, caller) => (await import("../cards/change-card.ts")).freezeCard(context, input, caller),
});
