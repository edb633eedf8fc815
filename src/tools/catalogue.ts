import { acceptOffline } from "./accept-offline.ts";
import { checkBalance } from "./check-balance.ts";
import { createWallet } from "./create-wallet.ts";
import type { Tool } from "./define-tool.ts";
import { getPayment } from "./get-payment.ts";
import { inspectEndpoint } from "./inspect-endpoint.ts";
import { payOffline } from "./pay-offline.ts";
import { requestLimit } from "./request-limit.ts";
import { searchBazaar } from "./search-bazaar.ts";
import { spendingSummary } from "./spending-summary.ts";
import { syncQueue } from "./sync-queue.ts";
import { usePaidEndpoint } from "./use-paid-endpoint.ts";

export const CORE_TOOLS: readonly Tool[] = [
  usePaidEndpoint,
  inspectEndpoint,
  getPayment,
  spendingSummary,
  checkBalance,
  createWallet,
  payOffline,
  acceptOffline,
  syncQueue,
  searchBazaar,
  requestLimit,
];
