import * as z from "zod";
import { refuse } from "../core/errors.ts";
import { oneLine } from "../core/text.ts";
import { limitChangeView, requestLimits } from "../spending/approvals/limit-requests.ts";
import { amount, text } from "./arguments.ts";
import { defineTool } from "./define-tool.ts";

const MAX_REASON_LENGTH = 2000;

export const requestLimit = defineTool({
  name: "request_limit",
  title: "Ask for another limit",
  description:
    "Change your own spending limits. Free. A lower limit holds at once, and only the owner can undo it. " +
    "A higher one waits for the owner; a newer request replaces an older one.",
  input: z.object({
    maxPerCall: amount.optional().describe("In USDC"),
    maxPerDay: amount.optional().describe("In USDC"),
    reason: text.pipe(z.string().trim().min(1).max(MAX_REASON_LENGTH)).describe("Shown to the owner"),
  }),
  output: limitChangeView,
  annotations: { readOnlyHint: false, destructiveHint: true, idempotentHint: false, openWorldHint: false },
  run: async ({ store, scope, settings, clock }, { maxPerCall, maxPerDay, reason }) => {
    if (!maxPerCall && !maxPerDay)
      return refuse("invalid_input", { message: "Give maxPerCall, maxPerDay or both.", next: "Nothing was changed." });
    const request = {
      wish: { perCall: maxPerCall, perDay: maxPerDay },
      reason: oneLine(reason, MAX_REASON_LENGTH),
      now: clock(),
    };
    return store.write((tx) => requestLimits(tx, scope, settings.limits, request));
  },
});
