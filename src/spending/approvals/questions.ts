import * as z from "zod";
import { DAY, isoTime } from "../../core/clock.ts";
import type { ApprovalRow } from "../../store/control-schema.ts";
import { literal } from "../../store/prepared.ts";
import type { Db } from "../../store/schema.ts";
import { movePayment, readPayment } from "../ledger.ts";
import { addNotice } from "../notices.ts";
import { paymentView, viewOf } from "../payment.ts";

// What waits for the owner: a payment above `approveAbove`, a request to raise a limit, or a looser card.

/** From the question, and again from a yes. */
export const APPROVAL_LASTS_MS = DAY;

const amounts = z.object({ maxPerCall: z.string().optional(), maxPerDay: z.string().optional() });

const cardLimits = z.object({
  amount: z.string().optional(),
  dailyLimit: z.string().optional(),
  maxPerCharge: z.string().optional(),
  allowedCategories: z.array(z.string()).optional(),
});

export const approvalView = z.object({
  id: z.string(),
  kind: z.enum(["payment", "limit", "card"]),
  agent: z.string(),
  realm: z.string(),
  state: z.string(),
  askedAt: z.string(),
  lapsesAt: z.string(),
  payment: paymentView.optional(),
  method: z.string().optional(),
  /** Where redirects led the call. */
  sellerUrl: z.string().optional(),
  /** For a limit: what is asked for, what it was then, and the agent's own words. */
  limits: amounts.optional(),
  from: amounts.optional(),
  reason: z.string().optional(),
  /** A new card, or with `id` and `from` a change to one. */
  card: z
    .object({
      id: z.string().optional(),
      label: z.string().optional(),
      last4: z.string().optional(),
      live: z.boolean(),
      currency: z.string(),
      limits: cardLimits,
      from: cardLimits.optional(),
      unfreeze: z.boolean().optional(),
    })
    .optional(),
});

export type Approval = z.infer<typeof approvalView>;

export function lapsesAt({ asked_at, answered_at }: ApprovalRow): number {
  return (answered_at ?? asked_at) + APPROVAL_LASTS_MS;
}

export async function viewOfApproval(db: Db, row: ApprovalRow): Promise<Approval> {
  const { id, kind, agent, realm, state } = row;
  const payment = kind === "payment" ? await readPayment(db, id) : undefined;
  const about = { id, kind, agent, realm, state, askedAt: isoTime(row.asked_at), lapsesAt: isoTime(lapsesAt(row)) };
  return approvalView.parse({
    ...JSON.parse(row.detail),
    ...about,
    payment: payment && viewOf(payment),
    sellerUrl: payment?.sellerUrl,
  });
}

export async function ask(tx: Db, question: Omit<ApprovalRow, "state" | "answered_at">): Promise<void> {
  const row = { ...question, state: "waiting", answered_at: null } as const;
  await tx.insertInto("approvals").values(row).execute();
  await addNotice(tx, "approval.requested", await viewOfApproval(tx, row), row.asked_at);
}

const ENDINGS = {
  denied: { status: "declined", reason: "denied by the owner" },
  replaced: { status: "declined", reason: "its price or payee changed" },
  lapsed: { status: "expired", reason: "its approval lapsed" },
} as const;

/** Records an answer or an end, for the payment too. */
export async function conclude(
  tx: Db,
  row: ApprovalRow,
  state: "approved" | keyof typeof ENDINGS,
  now: number,
): Promise<Approval> {
  const answered_at = state === "approved" || state === "denied" ? now : row.answered_at;
  await tx.updateTable("approvals").set({ state, answered_at }).where("id", "=", row.id).execute();
  if (row.kind === "payment" && state !== "approved") await movePayment(tx, row.id, ENDINGS[state], now);
  const approval = await viewOfApproval(tx, { ...row, state, answered_at });
  await addNotice(tx, `approval.${state}`, approval, now);
  return approval;
}

/** Those that wait, and those that are approved and not yet used. Oldest first. */
export function openQuestions(
  db: Db,
  match: Partial<Pick<ApprovalRow, "agent" | "realm" | "kind">> = {},
): Promise<ApprovalRow[]> {
  return db
    .selectFrom("approvals")
    .selectAll()
    .where("state", "in", [literal("waiting"), literal("approved")] as never)
    .where((eb) => eb.and(match))
    .execute()
    .then((rows) => rows.sort((a, b) => a.asked_at - b.asked_at || a.id.localeCompare(b.id)));
}

export async function listApprovals(
  db: Db,
  now: number,
  match: Parameters<typeof openQuestions>[1] = {},
): Promise<Approval[]> {
  const open = (await openQuestions(db, match)).filter((row) => now < lapsesAt(row));
  return Promise.all(open.map((row) => viewOfApproval(db, row)));
}

export async function lapseOld(tx: Db, now: number): Promise<void> {
  for (const row of await openQuestions(tx)) if (now >= lapsesAt(row)) await conclude(tx, row, "lapsed", now);
}
