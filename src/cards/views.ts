import * as z from "zod";
import { paymentView } from "../spending/payment.ts";

export const cardView = z.object({
  id: z.string(),
  label: z.string().optional(),
  type: z.enum(["single_use", "standing"]),
  status: z.enum(["creating", "failed", "active", "frozen", "used", "expired", "cancelled"]),
  mode: z.enum(["test", "live"]),
  last4: z.string().optional(),
  currency: z.string(),
  amount: z.string().optional(),
  dailyLimit: z.string().optional(),
  maxPerCharge: z.string().optional(),
  allowedCategories: z.array(z.string()).optional(),
  spentToday: z.string(),
  spent: z.string(),
  held: z.string(),
  refunded: z.string(),
  /** False while Stripe has not yet been told of a change. */
  synced: z.boolean(),
  createdAt: z.string(),
  expiresAt: z.string().optional(),
});

export type CardView = z.infer<typeof cardView>;

export const newCardView = z.object({ card: cardView, repeated: z.boolean(), note: z.string() });

export const cardChangeView = z.object({
  status: z.enum(["applied", "awaiting_approval"]),
  card: cardView,
  approvalId: z.string().optional(),
  note: z.string().optional(),
});

export const cardListView = z.object({
  budget: z
    .object({
      currency: z.string(),
      perDay: z.string(),
      remainingToday: z.string(),
      perMonth: z.string().optional(),
      perCharge: z.string().optional(),
      approveAbove: z.string().optional(),
    })
    .nullable(),
  cards: z.array(cardView),
  nextCursor: z.string().optional(),
  approvals: z.array(z.object({ id: z.string(), state: z.string(), cardId: z.string().optional() })),
  payments: z.array(paymentView).optional(),
});
