import type { Payment } from "../payment.ts";

/** USDC going out, as the rules see it. A deferred call has no payee, and no network yet, until it is signed. */
export type Spend = Pick<
  Payment,
  "amount" | "realm" | "agent" | "session" | "createdAt" | "network" | "payTo" | "url" | "sellerUrl"
> & {
  /** What is already held for it, and so already in the totals. */
  held?: Pick<Payment, "amount" | "url">;
};
