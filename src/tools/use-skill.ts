import * as z from "zod";
import { skillAnswerView } from "../skills/views.ts";
import { alsoAsJsonText, amount, reference, requestArguments, text } from "./arguments.ts";
import { defineTool } from "./define-tool.ts";

export const useSkill = defineTool({
  name: "use_skill",
  title: "Call a skill",
  description:
    "Call an endpoint of a SKILL.md manifest, and pay in USDC within the owner's limits. Spends money, " +
    "but only up to the manifest's price and to its payee. " +
    "If a call fails or times out, repeat it unchanged within ten minutes: that never pays twice. " +
    "Repeating a call that succeeded pays again. If the result has nextOffset, get_payment has the rest for free.",
  input: z.object({
    skill: text.describe("A manifest's URL, a local .md path, or a name in the registry"),
    endpoint: z.string().optional().describe('A path from the manifest, such as "/v1/weather". Default: the first'),
    method: z.string().optional().describe("Default: the endpoint's own"),
    body: z.unknown().optional().describe("JSON. Its fields fill {parameters} in the path and, for GET, the query"),
    headers: requestArguments.headers,
    maxPrice: amount.optional().describe('The most to pay, in USDC, such as "0.05". Give it if the price is dynamic'),
    idempotencyKey: reference.optional().describe("Your unique name for this purchase. The same key never pays twice"),
    checkInput: alsoAsJsonText(z.boolean())
      .optional()
      .describe("false pays even if a field that the seller requires is missing"),
  }),
  output: skillAnswerView,
  annotations: { readOnlyHint: false, destructiveHint: true, idempotentHint: false, openWorldHint: true },
  run: async (context, input, caller) => (await import("../skills/call-skill.ts")).callSkill(context, input, caller),
});
