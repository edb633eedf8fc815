import * as z from "zod";
import { createWallet as create, newWalletView } from "../purchase/new-wallet.ts";
import { defineTool } from "./define-tool.ts";

export const createWallet = defineTool({
  name: "create_wallet",
  title: "Create a wallet",
  description:
    "Create a wallet if there is none, and get its address and how to fund it. Free. " +
    "Never replaces a key and never shows one.",
  input: z.object({ network: z.string().describe('"base" for real money, or "base-sepolia" for test money') }),
  output: newWalletView,
  annotations: { readOnlyHint: false, destructiveHint: false, idempotentHint: true, openWorldHint: false },
  run: (context, { network }) => create(context, network),
});
