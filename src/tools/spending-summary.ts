import * as z from "zod";
import { reportSpending } from "../purchase/spending-report.ts";
import { summarySchema } from "../spending/summary.ts";
import { defineTool } from "./define-tool.ts";

export const spendingSummary = defineTool({
  name: "spending_summary",
  title: "See spending and limits",
  description:
    "See what was spent today (UTC) and in this session, what is left, the owner's limits and recent payments. " +
    "Free. heldToday is the part of spentToday that is not confirmed yet.",
  input: z.object({}),
  output: summarySchema,
  annotations: { readOnlyHint: true, openWorldHint: false },
  run: reportSpending,
});
