import { SECOND } from "../../core/clock.ts";
import { accept, maskSecrets, type Result, refuse } from "../../core/errors.ts";
import { isObject, type JsonObject, parseJson } from "../../core/json.ts";
import type { Network } from "../../core/networks.ts";
import { oneLine } from "../../core/text.ts";
import type { Http } from "../../net/http-client.ts";
import { basicLogin, postJson, under } from "../../net/post-json.ts";
import type { Authorization, Terms } from "../../wallet/account.ts";
import { readTransaction } from "../../wallet/addresses.ts";

const SETTLE_TIMEOUT_MS = 45 * SECOND;
const SUPPORTED_TIMEOUT_MS = 3 * SECOND;

export interface Facilitator {
  url: URL;
  key?: string;
}

/** False only if the facilitator lists what it settles, and this network is not there. */
export async function maySettle(http: Http, { url, key }: Facilitator, network: Network): Promise<boolean> {
  const request = {
    url: under(url, "/supported"),
    method: "GET",
    headers: key ? { authorization: `Bearer ${key}` } : basicLogin(url),
  };
  const reply = await http.send(request, { rules: "owner", timeoutMs: SUPPORTED_TIMEOUT_MS });
  const listed = reply.ok ? parseJson(reply.response.body.toString()) : undefined;
  if (!isObject(listed) || !Array.isArray(listed.kinds)) return true;
  const anyOfFamily = `${network.id.split(":")[0]}:*`;
  return listed.kinds.some((kind) => isObject(kind) && [network.id, anyOfFamily].some((name) => name === kind.network));
}

/** Asks a facilitator to put an authorization on the chain, at its own cost in gas. Gives the transaction that it names. */
export async function settleThrough(
  http: Http,
  { url, key }: Facilitator,
  terms: Terms,
  { payload }: Authorization,
): Promise<Result<string | undefined>> {
  const requirements = requirementsFor(terms);
  const paymentPayload = { x402Version: 2, accepted: requirements, payload };
  const reply = await postJson(
    http,
    under(url, "/settle"),
    { x402Version: 2, paymentPayload, paymentRequirements: requirements },
    SETTLE_TIMEOUT_MS,
    key,
  );

  const next = "Check PURSER_FACILITATOR_URL and PURSER_FACILITATOR_KEY.";
  if (!reply.ok) return refuse("unreachable", { message: reply.message, next });
  const answer = isObject(reply.json) ? reply.json : {};
  if (answer.success === true) return accept(readTransaction(answer.transaction, terms.network));
  const reason =
    typeof answer.errorReason === "string" ? oneLine(maskSecrets(answer.errorReason)) : `HTTP ${reply.status}`;
  return refuse("http_error", { message: `The facilitator did not settle it (${reason}).`, next });
}

/** The terms as x402 spells them, with the token from our own table. */
function requirementsFor({ network, amount, payTo, validForSeconds }: Terms): JsonObject {
  return {
    scheme: "exact",
    network: network.id,
    asset: network.usdc.address,
    amount: amount.units.toString(),
    payTo,
    maxTimeoutSeconds: validForSeconds,
    extra: network.family === "evm" ? network.usdc.domain : { areFeesSponsored: true },
  };
}
