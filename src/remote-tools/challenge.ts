import { accept, type Result, refuse } from "../core/errors.ts";
import { isObject, type JsonObject, parseJson } from "../core/json.ts";
import { type Challenge, challengeIn, MAX_CHALLENGE_BYTES, MAX_OFFERS } from "../protocols/x402/challenge.ts";
import type { Said } from "./session.ts";

const PAYMENT_REQUIRED = [-32042, 402];
/** Names under which servers nest a challenge. */
const WRAPPERS = ["x402", "x402/error", "data"];
const MAX_WRAPPERS = 2;
const MAX_BLOCKS_READ = 10;

/** Undefined if the server asks for no payment. Only a failure can ask: a result may quote anything. */
export function readToolChallenge(said: Said): Result<Challenge> | undefined {
  const envelope = envelopeOf(said);
  const challenge = challengeIn(envelope, false);
  if (!challenge) {
    const data = said.error && PAYMENT_REQUIRED.includes(said.error.code) ? said.error.data : undefined;
    if (!isObject(data) || !Array.isArray(data.challenges)) return undefined;
    return refuse("no_payable_offer", {
      message: "The tool wants payment over MPP, and Purser pays for MCP tools over x402 only.",
      next: "Nothing was paid. Use another service.",
    });
  }
  if (challenge.offers.length <= MAX_OFFERS && JSON.stringify(envelope).length <= MAX_CHALLENGE_BYTES)
    return accept(challenge);
  return refuse("bad_challenge", {
    message: `The tool's challenge is too large: Purser reads at most ${MAX_OFFERS} offers, in ${MAX_CHALLENGE_BYTES / 1024} kB.`,
    next: "Nothing was paid. Use another service.",
  });
}

/** The server's `PaymentRequired`, as it came. */
export function envelopeOf({ result, error }: Said): JsonObject | undefined {
  if (error) return PAYMENT_REQUIRED.includes(error.code) ? unwrap(error.data) : undefined;
  if (result.isError !== true) return undefined;
  const blocks = Array.isArray(result.content) ? result.content.slice(0, MAX_BLOCKS_READ) : [];
  const texts = blocks.flatMap((block) => (isObject(block) && typeof block.text === "string" ? [block.text] : []));
  return (
    unwrap(result.structuredContent) ??
    texts.map((text) => unwrap(parseJson(text.trim()))).find(Boolean) ??
    unwrap(result._meta)
  );
}

/** Cloudflare's SDK departs from the spec: its challenge is in `_meta`, and it reads a payment only as base64. */
export function wantsBase64({ result }: Said): boolean {
  return isObject(result?._meta) && "x402/error" in result._meta && !unwrap(result.structuredContent);
}

export function unwrap(value: unknown, depth = MAX_WRAPPERS): JsonObject | undefined {
  if (!isObject(value)) return undefined;
  if ("x402Version" in value && Array.isArray(value.accepts)) return value;
  return depth > 0 ? WRAPPERS.map((name) => unwrap(value[name], depth - 1)).find(Boolean) : undefined;
}
