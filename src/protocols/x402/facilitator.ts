import { SECOND } from "../../core/clock.ts";
import { accept, maskSecrets, type Result, refuse } from "../../core/errors.ts";
import { isObject } from "../../core/json.ts";
import { oneLine } from "../../core/text.ts";
import type { Http } from "../../net/http-client.ts";
import { postJson, under } from "../../net/post-json.ts";
import type { Authorization, Terms } from "../../wallet/account.ts";
import { requirementsFor } from "../../wallet/evm/account.ts";

const SETTLE_TIMEOUT_MS = 45 * SECOND;

/** Asks a facilitator to put an authorization on the chain, at its own cost in gas. */
export async function settleThrough(
  http: Http,
  facilitator: URL,
  terms: Terms,
  { payload }: Authorization,
): Promise<Result<void>> {
  const requirements = requirementsFor(terms);
  const paymentPayload = { x402Version: 2, accepted: requirements, payload };
  const reply = await postJson(
    http,
    under(facilitator, "/settle"),
    { x402Version: 2, paymentPayload, paymentRequirements: requirements },
    SETTLE_TIMEOUT_MS,
  );

  const next = "Check PURSER_FACILITATOR_URL.";
  if (!reply.ok) return refuse("unreachable", { message: reply.message, next });
  const answer = isObject(reply.json) ? reply.json : {};
  if (answer.success === true) return accept(undefined);
  const reason =
    typeof answer.errorReason === "string" ? oneLine(maskSecrets(answer.errorReason)) : `HTTP ${reply.status}`;
  return refuse("http_error", { message: `The facilitator did not settle it (${reason}).`, next });
}
