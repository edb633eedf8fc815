import type { ElicitRequestFormParams } from "@modelcontextprotocol/server";
import { isObject } from "../../core/json.ts";
import { oneLine } from "../../core/text.ts";
import type { Approval } from "../../spending/approvals/questions.ts";

const MAX_QUOTE_LENGTH = 400;

export function formFor(approval: Approval): ElicitRequestFormParams {
  const lines = approval.payment ? aboutPayment(approval, approval.payment) : aboutRaise(approval);
  const ending = `Decline refuses it. Closing this leaves it waiting for: purser approve ${approval.id}`;
  const title = approval.payment ? "Approve this payment" : "Raise the limit";
  return {
    mode: "form",
    message: [...lines, `This is ${approval.realm === "main" ? "real" : "test"} money.`, "", ending].join("\n"),
    // A host that answers forms by itself can accept an empty one, or its defaults. Neither is a yes to this.
    requestedSchema: { type: "object", properties: { approve: { type: "boolean", title } }, required: ["approve"] },
  };
}

/** Yes, no, or undefined for anything else: some hosts cancel every form at once, and the owner never saw it. */
export function verdictOf(response: unknown): boolean | undefined {
  if (!isObject(response)) return undefined;
  if (response.action === "decline") return false;
  return response.action === "accept" && isObject(response.content) && response.content.approve === true
    ? true
    : undefined;
}

function aboutPayment(
  { method, sellerUrl }: Approval,
  { amount, payTo, network, url }: NonNullable<Approval["payment"]>,
): string[] {
  return [
    "Purser: the agent asks to make one payment that needs your approval.",
    "",
    `Amount: ${payTo ? "" : "up to "}${amount} USDC`,
    `Payee: ${payTo ?? "whoever the seller names when the call is made"}`,
    `Network: ${payTo ? network : "chosen when the call is made"}`,
    ...(url ? [`URL, chosen by the agent: ${quoted(method ? `${method} ${url}` : url)}`] : ["As an offline voucher."]),
    ...(sellerUrl ? [`Redirected by the seller to: ${quoted(sellerUrl)}`] : []),
  ];
}

function aboutRaise({ limits, from, reason = "" }: Approval): string[] {
  return [
    "Purser: the agent asks for a higher spending limit, which lasts until you change it.",
    "",
    ...(limits?.maxPerCall ? [`For one call: from ${from?.maxPerCall} to ${limits.maxPerCall} USDC`] : []),
    ...(limits?.maxPerDay ? [`For one day: from ${from?.maxPerDay} to ${limits.maxPerDay} USDC`] : []),
    `The agent's own words, which Purser has not checked: ${quoted(reason)}`,
  ];
}

/** One line that cannot close its quotes, nor become a link or a tag in a host that renders Markdown. */
function quoted(text: string): string {
  return `"${oneLine(text, MAX_QUOTE_LENGTH).replace(/["“”`<>[\]\\]/g, encodeURIComponent)}"`;
}
