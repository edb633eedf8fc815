import * as z from "zod";
import { cardChangeView } from "../cards/views.ts";
import { isObject } from "../core/json.ts";
import { screenForCardNumbers } from "../offline/screen.ts";
import { flag, text } from "./arguments.ts";
import { cardId, cardLimitArguments } from "./card-arguments.ts";
import { defineTool } from "./define-tool.ts";

const MAX_REASON_LENGTH = 2000;

export const setCardPolicy = defineTool({
  name: "set_card_policy",
  title: "Change a card's limits",
  description:
    "Change the limits of one of your cards. Free. Whatever is tighter holds at once. " +
    "Whatever is looser, and unfreezing, waits for the owner; a newer request replaces an older one.",
  input: z.object({
    cardId,
    ...cardLimitArguments,
    unfreeze: flag.optional(),
    reason: text.pipe(z.string().trim().max(MAX_REASON_LENGTH)).optional().describe("Shown to the owner"),
  }),
  output: cardChangeView,
  annotations: { readOnlyHint: false, destructiveHint: true, idempotentHint: true, openWorldHint: true },
  // A card's id may hold a long run of digits by chance.
  screen: (args) => screenForCardNumbers(isObject(args) ? { ...args, cardId: undefined } : args),
  run: async (context, input, caller) =>
    (await import("../cards/change-card.ts")).setCardPolicy(context, input, caller),
});
