import * as z from "zod";
import { accept } from "../core/errors.ts";
import { presentPurchase, purchaseView } from "../purchase/present.ts";
import { purchase } from "../purchase/purchase.ts";
import { MAX_FALLBACKS } from "../purchase/purchase-input.ts";
import { alsoAsJsonText, amount, flag, reference, requestArguments } from "./arguments.ts";
import { defineTool } from "./define-tool.ts";

const MAX_EXPECTED_FIELDS = 50;

export const usePaidEndpoint = defineTool({
  name: "use_paid_endpoint",
  title: "Call a paid API",
  description:
    "Call an HTTP API and, if it asks for payment (x402 or MPP), pay in USDC within the owner's limits. Spends money. " +
    "If a call fails or times out, repeat it unchanged within ten minutes: that never pays twice. " +
    "Repeating a call that succeeded pays again. If the result has nextOffset, get_payment has the rest for free.",
  input: z.object({
    ...requestArguments,
    maxPrice: amount.optional().describe('The most to pay, in USDC, such as "0.05"'),
    idempotencyKey: reference.optional().describe("Your unique name for this purchase. The same key never pays twice"),
    expectedFields: alsoAsJsonText(z.array(reference).max(MAX_EXPECTED_FIELDS))
      .optional()
      .describe("JSON fields the answer should have; absent ones come back in missingFields"),
    fallbackUrls: alsoAsJsonText(z.array(z.string()).max(MAX_FALLBACKS))
      .optional()
      .describe("Tried in order if a seller fails or lacks expectedFields. Each may be paid; maxPrice bounds them all"),
    checkInput: flag.optional().describe("false pays even if input that the seller requires is missing"),
  }),
  output: purchaseView,
  annotations: { readOnlyHint: false, destructiveHint: true, idempotentHint: false, openWorldHint: true },
  run: async (context, input, caller) => {
    const bought = await purchase(context, input, caller);
    if (!bought.ok) return bought;
    return accept(
      await presentPurchase(context, bought.value, { reader: "model", expectedFields: input.expectedFields }),
    );
  },
});
