import * as z from "zod";

export const syncView = z.object({
  online: z.boolean(),
  uploaded: z.number(),
  failed: z.number(),
  remaining: z.number(),
  errors: z.array(z.object({ transactionId: z.string(), code: z.string(), message: z.string() })),
});

export type SyncReport = z.infer<typeof syncView>;
