import { checkBalance } from "./check-balance.ts";
import { createWallet } from "./create-wallet.ts";
import type { Tool } from "./define-tool.ts";
import { getPayment } from "./get-payment.ts";
import { inspectEndpoint } from "./inspect-endpoint.ts";
import { spendingSummary } from "./spending-summary.ts";
import { usePaidEndpoint } from "./use-paid-endpoint.ts";

export const CORE_TOOLS: readonly Tool[] = [
  usePaidEndpoint,
  inspectEndpoint,
  getPayment,
  spendingSummary,
  checkBalance,
  createWallet,
];
