import type { FacilitatorClient } from "@x402/core/server";
import type { PaymentPayload, PaymentRequirements } from "@x402/core/types";
import { SECOND } from "../../core/clock.ts";
import { isObject } from "../../core/json.ts";
import type { Http } from "../../net/http-client.ts";
import { postJson, under } from "../../net/post-json.ts";
import type { Facilitator } from "../../protocols/x402/facilitator.ts";

const VERIFY_TIMEOUT_MS = 15 * SECOND;
const SETTLE_TIMEOUT_MS = 45 * SECOND;

export type Settler = Pick<FacilitatorClient, "verify" | "settle">;

/** As the official HTTP client, over Purser's own connections. Like it, this throws if there is no verdict. */
export function remoteFacilitator(http: Http, { url, key }: Facilitator): Settler {
  const asking =
    <Verdict>(route: string, verdict: keyof Verdict & string, timeoutMs: number) =>
    async (paymentPayload: PaymentPayload, paymentRequirements: PaymentRequirements): Promise<Verdict> => {
      const body = { x402Version: 2, paymentPayload, paymentRequirements };
      const reply = await postJson(http, under(url, route), body, timeoutMs, key);
      if (!reply.ok) throw new Error(reply.message);
      if (isObject(reply.json) && typeof reply.json[verdict] === "boolean") return reply.json as Verdict;
      throw new Error(
        `The facilitator answered ${route} with HTTP ${reply.status}. Check PURSER_FACILITATOR_URL and PURSER_FACILITATOR_KEY.`,
      );
    };
  return {
    verify: asking("/verify", "isValid", VERIFY_TIMEOUT_MS),
    settle: asking("/settle", "success", SETTLE_TIMEOUT_MS),
  };
}
