import { accept, type Result, refuse } from "../../core/errors.ts";
import { formatMoney } from "../../core/money.ts";
import type { Purser } from "../../purchase/purser.ts";
import { answerApproval } from "../../spending/approvals/answer.ts";
import type { Approval } from "../../spending/approvals/questions.ts";
import { limitsInForce, tightest } from "../../spending/rules/agent-limits.ts";
import type { ToolOutput } from "../../tools/define-tool.ts";
import type { Answered } from "./dialogs.ts";

/** Records the owner's answer, and gives the call's result. `again` makes the call once more, if there is time. */
export async function followAnswer(
  purser: Purser,
  { approval: { id }, unanswered, yes }: Answered,
  again: () => Promise<Result<ToolOutput>> | undefined,
): Promise<Result<ToolOutput>> {
  if (yes === undefined) return unanswered;
  const answered = await purser.store.write((tx) => answerApproval(tx, id, yes, purser.clock()));
  if (!answered.ok) {
    return refuse(answered.error.code, {
      message: `The owner's answer came too late. ${answered.error.message}`,
      next: "The answer changed nothing. spending_summary shows what was paid, and the limits.",
    });
  }
  const approval = answered.value;
  if (!approval.payment) return yes ? raised(purser, approval) : notRaised();

  // A fallback that was tried before this seller may have been paid, which the first result's details tell of.
  const details = { ...(unanswered.ok ? {} : unanswered.details), payment: approval.payment };
  if (!yes) {
    const next = "This payment was not made. For a day, the same request is not put to the owner again.";
    const message = "The owner has denied this payment.";
    return refuse("blocked", { message, next }, { ...details, rule: "limits.approveAbove" });
  }
  const message = "The owner has approved this payment, and too little of this call's time was left to make it.";
  const next = "It is not paid yet. Repeat this exact call now: that pays.";
  return again() ?? refuse("approval_required", { message, next }, details);
}

async function raised(purser: Purser, { id, agent }: Approval): Promise<Result<ToolOutput>> {
  const context = purser.context(agent);
  if (!context.ok) return context;
  const inForce = await purser.store.read((db) =>
    limitsInForce(db, context.value.scope, context.value.settings.limits),
  );
  const limits = {
    maxPerCall: formatMoney(tightest(inForce, "perCall")),
    maxPerDay: formatMoney(tightest(inForce, "perDay")),
  };
  return accept({ status: "applied", limits, id, note: "The owner has approved the raise." });
}

function notRaised(): Result<never> {
  return refuse("blocked", {
    message: "The owner has denied this raise.",
    next: "No limit was raised, and any that this call lowered stays lowered. spending_summary shows them.",
  });
}
