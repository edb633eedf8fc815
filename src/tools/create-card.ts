import * as z from "zod";
import { newCardView } from "../cards/views.ts";
import { screenForCardNumbers } from "../offline/screen.ts";
import { reference, text } from "./arguments.ts";
import { cardLimitArguments } from "./card-arguments.ts";
import { defineTool } from "./define-tool.ts";

const MAX_LABEL_LENGTH = 200;

export const createCard = defineTool({
  name: "create_card",
  title: "Make a virtual card",
  description:
    "Make a virtual card for a shop that takes no USDC, within the owner's card budget. What it is charged is real money. " +
    "Give amount for a single-use card that lasts 30 minutes, or dailyLimit for a standing one. " +
    "You never get its number: the owner reads that in the console. " +
    "Repeating a call gives the same card while that can still be used; a new idempotencyKey makes another.",
  input: z.object({
    ...cardLimitArguments,
    currency: z.string().trim().length(3).optional().describe("Must be the budget's, which is the default"),
    label: text.pipe(z.string().trim().max(MAX_LABEL_LENGTH)).optional().describe("What it is for. Shown to the owner"),
    idempotencyKey: reference.optional().describe("Your unique name for this card. The same key never makes two"),
  }),
  output: newCardView,
  annotations: { readOnlyHint: false, destructiveHint: true, idempotentHint: false, openWorldHint: true },
  screen: screenForCardNumbers,
  run: async (context, input, caller) => (await import("../cards/create-card.ts")).createCard(context, input, caller),
});
