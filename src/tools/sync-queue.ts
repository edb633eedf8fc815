import * as z from "zod";
import { syncView } from "../offline/sync/sync-report.ts";
import { defineTool } from "./define-tool.ts";

export const syncQueue = defineTool({
  name: "sync_queue",
  title: "Send offline payments now",
  description:
    "Send and settle the payments that were made offline. Safe to repeat. Spends only what was already held.",
  input: z.object({}),
  output: syncView,
  annotations: { readOnlyHint: false, destructiveHint: false, idempotentHint: true, openWorldHint: true },
  run: async (context, _input, caller) =>
    (await import("../offline/sync/sync-now.ts")).syncNow(context, caller, context.scope.agent),
});
