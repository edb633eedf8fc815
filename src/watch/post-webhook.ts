import { createHmac } from "node:crypto";
import type { Webhook } from "../config/webhook.ts";
import { SECOND } from "../core/clock.ts";
import { isSuccess } from "../net/message.ts";
import { basicLogin } from "../net/post-json.ts";
import { retryAfterMs } from "../net/retry-after.ts";
import type { Context } from "../purchase/purser.ts";
import type { OutboxRow } from "../store/watch-schema.ts";

export const POST_TIMEOUT_MS = 10 * SECOND;
/** These, like any 5xx, are about the receiver and not about one message. */
const UNAVAILABLE = [408, 410, 429];

export interface Setback {
  problem: string;
  /** True if the next message would fare no better. */
  unavailable: boolean;
  retryAfterMs?: number;
}

/** One try, signed to the Standard Webhooks spec. Undefined if the receiver took it. */
export async function postWebhook(
  { http, clock, closing }: Context,
  { url, key }: Webhook,
  { id, body }: OutboxRow,
): Promise<Setback | undefined> {
  const timestamp = String(Math.floor(clock() / SECOND));
  const headers = {
    "content-type": "application/json",
    "webhook-id": id,
    "webhook-timestamp": timestamp,
    "webhook-signature": `v1,${createHmac("sha256", key).update(`${id}.${timestamp}.${body}`).digest("base64")}`,
    ...basicLogin(url),
  };
  const reply = await http.send(
    { url, method: "POST", headers, body },
    { rules: "owner", timeoutMs: POST_TIMEOUT_MS, signal: closing },
  );
  if (!reply.ok) return { problem: reply.message, unavailable: true };
  if (isSuccess(reply.response)) return undefined;
  const { status } = reply.response;
  const asked = retryAfterMs(reply.response.headers["retry-after"], clock());
  const unavailable = status >= 500 || UNAVAILABLE.includes(status) || asked !== undefined;
  return { problem: `${url.origin} answered ${status}.`, unavailable, retryAfterMs: asked };
}
