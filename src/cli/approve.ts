import { describeCardQuestion } from "../cards/describe-question.ts";
import { accept } from "../core/errors.ts";
import { oneLine } from "../core/text.ts";
import { answerApproval } from "../spending/approvals/answer.ts";
import { type Approval, listApprovals } from "../spending/approvals/questions.ts";
import { type Ending, type Reporting, report, table } from "./output.ts";
import { shortTime } from "./payment-table.ts";
import { withLedger } from "./with-purser.ts";

const MAX_TEXT_LENGTH = 200;

export function answer(id: string, yes: boolean, options: Reporting): Promise<Ending> {
  return withLedger(async ({ store, clock }) =>
    report(await store.write((tx) => answerApproval(tx, id, yes, clock())), options, (approval) => [
      `${yes ? "Approved" : "Denied"} for ${approval.agent}: ${describe(approval)}`,
      ...(yes && (approval.kind === "payment" || (approval.card && !approval.card.id))
        ? [`The agent must repeat its call before ${shortTime(approval.lapsesAt)} UTC.`]
        : []),
    ]),
  );
}

export function waiting(options: Reporting): Promise<Ending> {
  return withLedger(async ({ store, clock }) => {
    const approvals = store.exists() ? await store.read((db) => listApprovals(db, clock())) : [];
    const rows = approvals.map((each) => [each.id, each.agent, each.realm, each.state, describe(each)]);
    return report(accept({ approvals }), options, () =>
      rows.length > 0 ? table([["ID", "AGENT", "REALM", "STATE", "FOR"], ...rows]) : ["Nothing waits for you."],
    );
  });
}

function describe({ payment, method, sellerUrl, limits, from, reason, card }: Approval): string {
  if (card) return describeCardQuestion(card, reason);
  if (payment) {
    const { amount, network, payTo, url } = payment;
    const call = url ? ` for ${method ?? "a deferred call to"} ${oneLine(url, MAX_TEXT_LENGTH)}` : " as a voucher";
    const moved = sellerUrl ? `, redirected to ${oneLine(sellerUrl, MAX_TEXT_LENGTH)}` : "";
    return `${payTo ? `${amount} USDC on ${network} to ${payTo}` : `up to ${amount} USDC`}${call}${moved}`;
  }
  const changes = [
    limits?.maxPerCall && `${from?.maxPerCall} to ${limits.maxPerCall} a call`,
    limits?.maxPerDay && `${from?.maxPerDay} to ${limits.maxPerDay} a day`,
  ];
  return `a raise from ${changes.filter(Boolean).join(" and from ")}. The agent says: "${oneLine(reason ?? "", MAX_TEXT_LENGTH)}"`;
}
