import { accept, type Result } from "../core/errors.ts";
import { badVariable } from "./bad-config.ts";
import { type Environment, readVariable } from "./variables.ts";

const SECRET = /^whsec_([A-Za-z0-9+/]+={0,2})$/i;
/** As the Standard Webhooks spec has them. */
const MIN_KEY_BYTES = 24;
const MAX_KEY_BYTES = 64;

export interface Webhook {
  url: URL;
  key: Buffer;
}

export function namesWebhook(environment: Environment): boolean {
  return readVariable(environment, "PURSER_WEBHOOK_URL") !== undefined;
}

export function readWebhook(url: URL | undefined, secret: string | undefined): Result<Webhook | undefined> {
  if (!url) return accept(undefined);
  const key = Buffer.from(secret?.match(SECRET)?.[1] ?? "", "base64");
  if (key.length >= MIN_KEY_BYTES && key.length <= MAX_KEY_BYTES) return accept({ url, key });
  return badVariable(
    `PURSER_WEBHOOK_URL is set, and PURSER_WEBHOOK_SECRET ${secret === undefined ? "is not" : "cannot be read"}. ` +
      `It must be whsec_ and then ${MIN_KEY_BYTES} to ${MAX_KEY_BYTES} random bytes in base64, ` +
      "such as `openssl rand -base64 32` prints.",
  );
}
