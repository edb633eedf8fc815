import { endpointOf } from "../../core/endpoint.ts";
import { accept, type Refusal, type Result, refuse } from "../../core/errors.ts";
import { formatMoney, type Money } from "../../core/money.ts";
import type { ApprovalRow } from "../../store/control-schema.ts";
import type { Db } from "../../store/schema.ts";
import { sameAddress } from "../../wallet/addresses.ts";
import { type Draft, enterPayment, readPayment } from "../ledger.ts";
import { type Payment, viewOf } from "../payment.ts";
import { isBelow } from "../rules/agent-limits.ts";
import { blocked } from "../rules/policy.ts";
import { ask, conclude, lapsesAt, openQuestions } from "./questions.ts";

/** For one agent. More would only bury the owner. */
export const MAX_OPEN_APPROVALS = 100;
const RULE = "limits.approveAbove";

export function needsApproval(amount: Money, above: Money | undefined): above is Money {
  return above !== undefined && isBelow(above, amount);
}

/** The id of the approved payment that this draft may become, or undefined if it needs none. Otherwise the owner is asked. */
export async function seekApproval(
  tx: Db,
  draft: Draft,
  above: Money | undefined,
  method?: string,
): Promise<Result<string | undefined>> {
  if (!needsApproval(draft.amount, above)) return accept(undefined);
  const { agent, realm, createdAt: now, requestHash = "", idempotencyKey = null } = draft;

  const last = await lastAsked(tx, draft);
  if (last) {
    const asked = await readPayment(tx, last.id);
    const current = now < lapsesAt(last);
    if (
      last.state === "denied" &&
      current &&
      covers(asked, { ...draft, amount: asked.amount }) &&
      !isBelow(draft.amount, asked.amount)
    )
      return denied(asked);
    if (last.state === "approved" || last.state === "waiting") {
      if (current && covers(asked, draft))
        return last.state === "approved" ? accept(last.id) : approvalRequired(asked, above);
      await conclude(tx, last, current ? "replaced" : "lapsed", now);
    }
  }

  const open = (await openQuestions(tx, { agent })).filter((row) => now < lapsesAt(row));
  if (open.length >= MAX_OPEN_APPROVALS) {
    const message = `This needs the owner's approval, and ${MAX_OPEN_APPROVALS} of this agent's payments already wait for it (${RULE}).`;
    const declined = await enterPayment(tx, draft, { status: "declined", reason: `over_limit: ${RULE}` });
    return refuse(
      "over_limit",
      { message, next: "Nothing was paid. Wait for the owner to answer them." },
      { rule: RULE, payment: viewOf(declined) },
    );
  }
  const payment = await enterPayment(
    tx,
    { ...draft, idempotencyKey: undefined, attempt: undefined },
    { status: "awaiting_approval" },
  );
  const detail = JSON.stringify({ method });
  await ask(tx, {
    id: payment.id,
    kind: "payment",
    agent,
    realm,
    request_hash: requestHash,
    idempotency_key: idempotencyKey,
    detail,
    asked_at: now,
  });
  return approvalRequired(payment, above);
}

export async function useApproval(tx: Db, id: string): Promise<void> {
  await tx.updateTable("approvals").set({ state: "used" }).where("id", "=", id).execute();
}

export async function wasApproved(db: Db, id: string): Promise<boolean> {
  const row = await db.selectFrom("approvals").select("state").where("id", "=", id).executeTakeFirst();
  return row?.state === "used";
}

/** A request has at most one open question, which is its newest. */
export function lastAsked(
  db: Db,
  { agent, realm, requestHash = "" }: Pick<Draft, "agent" | "realm" | "requestHash">,
): Promise<ApprovalRow | undefined> {
  return db
    .selectFrom("approvals")
    .selectAll()
    .where((eb) => eb.and({ agent, realm, request_hash: requestHash }))
    .orderBy((eb) => eb("state", "in", ["waiting", "approved"]), "desc")
    .orderBy("id", "desc")
    .limit(1)
    .executeTakeFirst();
}

function covers(asked: Payment, draft: Draft): boolean {
  const samePayee = sameAddress(asked.payTo ?? "", draft.payTo ?? "") && asked.network === draft.network;
  const [was, is] = [asked, draft].map(({ sellerUrl }) => sellerUrl && endpointOf(new URL(sellerUrl)));
  return samePayee && was === is && !isBelow(asked.amount, draft.amount);
}

function approvalRequired(payment: Payment, above: Money): Refusal {
  return refuse(
    "approval_required",
    {
      message: `This costs ${formatMoney(payment.amount)} USDC, and above ${formatMoney(above)} the owner must approve.`,
      next: `Nothing was paid. Ask the owner to run \`purser approve ${payment.id}\`, or to answer in the console. Once it is approved, repeating this exact call pays.`,
    },
    { payment: viewOf(payment) },
  );
}

function denied(payment: Payment): Refusal {
  const refusal = blocked(
    RULE,
    "The owner has denied this payment",
    "For a day, the same request is not put to the owner again.",
  );
  return { ...refusal, details: { ...refusal.details, payment: viewOf(payment) } };
}
