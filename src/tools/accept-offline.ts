import * as z from "zod";
import { BUDGET_USDC } from "../core/money.ts";
import { acceptanceView, NOT_ACCEPTED } from "../offline/acceptance.ts";
import { screenForCardNumbers } from "../offline/screen.ts";
import { amountIn, reference } from "./arguments.ts";
import { defineTool } from "./define-tool.ts";

export const acceptOffline = defineTool({
  name: "accept_offline",
  title: "Accept a USDC voucher",
  description:
    "Check a USDC voucher made out to this wallet, with no network, and queue it. " +
    "It is a promise until its status is confirmed: the payer may lack the funds.",
  input: z.object({
    voucher: z.string(),
    amount: amountIn(BUDGET_USDC).optional().describe("The USDC you expect; any other amount is refused"),
    transactionId: reference.optional().describe("Your unique name for it, which makes a retry safe"),
  }),
  output: acceptanceView.extend({ payer: z.string(), payerKnown: z.boolean() }),
  annotations: { readOnlyHint: false, destructiveHint: false, idempotentHint: true, openWorldHint: false },
  inRefusals: NOT_ACCEPTED,
  screen: screenForCardNumbers,
  run: async (context, input, caller) =>
    (await import("../offline/vouchers/accept-voucher.ts")).acceptVoucher(context, input, caller),
});
