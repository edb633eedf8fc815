import * as z from "zod";
import { balanceView, reportBalance } from "../purchase/balance-report.ts";
import { defineTool } from "./define-tool.ts";

export const checkBalance = defineTool({
  name: "check_balance",
  title: "Check the wallet",
  description:
    "See the wallet's address, network and USDC balance, and how to fund it. Free. " +
    "If the chain cannot be reached, gives the last known balance and its age.",
  input: z.object({}),
  output: balanceView,
  annotations: { readOnlyHint: true, openWorldHint: true },
  run: reportBalance,
});
