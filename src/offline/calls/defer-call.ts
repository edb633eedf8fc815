import { type Result, refuse } from "../../core/errors.ts";
import { oneLine } from "../../core/text.ts";
import { whyUrlIsRefused } from "../../net/address-rules.ts";
import { NEXT_AFTER } from "../../purchase/ask.ts";
import type { Caller } from "../../purchase/caller.ts";
import type { Context } from "../../purchase/purser.ts";
import { buildRequest, hashRequest } from "../../purchase/request.ts";
import { checkRules } from "../../spending/rules/check-rules.ts";
import { noWallet } from "../../wallet/wallet.ts";
import { type Acceptance, presentAcceptance } from "../acceptance.ts";
import { admit } from "../admit.ts";
import type { Deal } from "../deal.ts";
import { type OfflineInput, particularsOf, readUsdc } from "../offline-input.ts";
import { writeDeferred } from "./deferred-request.ts";

/** Holds the most that a call may cost, and queues the call. Nothing is signed until a sync learns the price. */
export async function deferCall(
  context: Context,
  input: OfflineInput,
  url: string,
  caller: Caller,
): Promise<Result<Acceptance>> {
  const usdc = readUsdc(context, input);
  if (!usdc.ok) return usdc;
  const built = buildRequest({ ...input, url });
  if (!built.ok) return built;
  const request = built.value;
  const refused = whyUrlIsRefused(request.url, context.rules);
  if (refused) {
    return refuse("url_not_allowed", {
      message: `${oneLine(request.url.host || "The URL", 100)} ${refused}.`,
      next: `Nothing was held. ${NEXT_AFTER.url_not_allowed}`,
    });
  }
  const accounts = await context.wallet.accounts();
  if (!accounts.ok) return accounts;
  if (accounts.value.size === 0) return noWallet();

  const { amount, network } = usdc.value;
  const deal: Deal = {
    payment: { kind: "call", direction: "out", amount, network: network.id, url: request.url.href },
    particulars: particularsOf(input),
    party: hashRequest(request),
    secret: writeDeferred({ request, loopback: context.rules.loopback }),
    method: request.method,
    check: (tx, draft, settings) => checkRules(tx, draft, settings),
  };
  const admitted = await admit(context, deal, caller);
  if (!admitted.ok) return admitted;
  return presentAcceptance(
    admitted.value,
    "The call is made at the next sync. get_payment with the transactionId then has its answer.",
  );
}
