import * as z from "zod";
import { purchaseView } from "../purchase/present.ts";

// These are apart from the code that fills them, because a server lists them at start and loads that code on first use.

const listedToolView = z.object({
  name: z.string(),
  description: z.string().optional(),
  price: z.string().optional(),
  inputSchema: z.unknown().optional(),
});

export type ListedTool = z.infer<typeof listedToolView>;

export const toolListView = z.object({
  note: z.string(),
  total: z.number(),
  nextOffset: z.number().optional(),
  tools: z.array(listedToolView),
});

export const toolResultView = purchaseView
  .pick({ payment: true, remainingToday: true, retry: true, answerId: true, nextOffset: true, totalLength: true })
  .extend({
    content: z.array(z.unknown()).optional(),
    structuredContent: z.unknown().optional(),
    body: z.unknown().optional(),
  });
