import * as z from "zod";
import { createWallet as create, newWalletView } from "../purchase/new-wallet.ts";
import { defineTool } from "./define-tool.ts";

export const createWallet = defineTool({
  name: "create_wallet",
  title: "Create a wallet",
  description:
    "Add a key for a kind of network (EVM, Stellar, Solana) that the wallet lacks, and get its address and how to fund it. Free. " +
    "Never replaces a key and never shows one.",
  input: z.object({
    network: z
      .string()
      .describe(
        '"base", "stellar" or "solana" for real money; "base-sepolia", "stellar-testnet" or "solana-devnet" for test money',
      ),
  }),
  output: newWalletView,
  annotations: { readOnlyHint: false, destructiveHint: false, idempotentHint: true, openWorldHint: false },
  run: (context, { network }) => create(context, network),
});
