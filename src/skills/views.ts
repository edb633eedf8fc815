import * as z from "zod";
import { balanceView } from "../purchase/balance-report.ts";
import { purchaseView } from "../purchase/present.ts";

// These are apart from the code that fills them, because a server lists them at start and loads that code on first use.

const problemView = z.object({ field: z.string(), message: z.string(), code: z.string() });

export const endpointView = z.object({
  path: z.string(),
  method: z.string(),
  priceUsdc: z.string(),
  estimatedPriceUsdc: z.string().optional(),
  description: z.string().optional(),
  duration: z.string().optional(),
  deliveryMode: z.string().optional(),
  inputSchema: z.unknown().optional(),
  outputSchema: z.unknown().optional(),
});

export const skillView = z.object({
  mode: balanceView.shape.mode,
  payable: z.boolean(),
  why: z.string(),
  validation: z.object({ valid: z.boolean(), errors: z.array(problemView), warnings: z.array(problemView) }),
  note: z.string().optional(),
  nextOffset: z.number().optional(),
  manifest: z.looseObject({
    name: z.string(),
    description: z.string(),
    base_url: z.string().optional(),
    tags: z.array(z.string()),
    payment: z.object({ asset: z.string(), networks: z.array(z.object({ network: z.string(), payTo: z.string() })) }),
    endpoints: z.array(endpointView),
    body: z.string(),
  }),
});

export const skillAnswerView = purchaseView.extend({ skill: z.string(), endpoint: z.string(), method: z.string() });

const foundSkillView = z.object({
  name: z.string(),
  description: z.string(),
  minPrice: z.string().nullable(),
  networks: z.array(z.string()),
  category: z.string().optional(),
  skill: z.string().optional(),
  url: z.string().optional(),
  method: z.string().optional(),
});

export const foundSkillsView = z.object({
  source: z.enum(["registry", "index"]),
  note: z.string().optional(),
  results: z.array(foundSkillView),
});

export type FoundSkill = z.infer<typeof foundSkillView>;
