import { processEnvironment } from "../config/variables.ts";
import { createPurser } from "../purchase/purser.ts";
import { acceptOffline } from "../tools/accept-offline.ts";
import { checkBalance } from "../tools/check-balance.ts";
import { createWallet } from "../tools/create-wallet.ts";
import type { Tool } from "../tools/define-tool.ts";
import { getPayment } from "../tools/get-payment.ts";
import { inspectEndpoint } from "../tools/inspect-endpoint.ts";
import { payOffline } from "../tools/pay-offline.ts";
import { requestLimit } from "../tools/request-limit.ts";
import { searchBazaar } from "../tools/search-bazaar.ts";
import { spendingSummary } from "../tools/spending-summary.ts";
import { syncQueue } from "../tools/sync-queue.ts";
import { usePaidEndpoint } from "../tools/use-paid-endpoint.ts";
import { layOver } from "./lay-over.ts";
import type { OpenedPurser } from "./opened-purser.ts";
import { Session } from "./session.ts";
import type { PurserSettings } from "./settings.ts";
import { verifyProof } from "./verify-proof.ts";

/**
 * Starts a session, which syncs in the background until it is closed. Throws a TypeError for a name that is not a
 * setting. A value that cannot be read makes every call a `bad_config` refusal, as it does for the server.
 */
export function openPurser(settings: PurserSettings = {}): OpenedPurser {
  const session = new Session(createPurser({ environment: layOver(processEnvironment(), settings), local: true }));
  const method =
    <Outcome>(tool: Tool) =>
    (args?: unknown): Promise<Outcome> =>
      session.call(tool, args) as Promise<Outcome>;

  return {
    usePaidEndpoint: method(usePaidEndpoint),
    inspectEndpoint: method(inspectEndpoint),
    getPayment: method(getPayment),
    spendingSummary: method(spendingSummary),
    checkBalance: method(checkBalance),
    createWallet: method(createWallet),
    payOffline: method(payOffline),
    acceptOffline: method(acceptOffline),
    syncQueue: method(syncQueue),
    searchBazaar: method(searchBazaar),
    requestLimit: method(requestLimit),
    verifyProof,
    close: () => session.close(),
  };
}
