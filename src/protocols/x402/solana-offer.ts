import type { JsonObject } from "../../core/json.ts";
import { isSolanaAddress } from "../../wallet/solana/address.ts";
import { type Manner, type Obstacle, shown } from "../offer.ts";

/** As in `@x402/svm`, which is too heavy to load for reading an offer. */
export const MAX_MEMO_BYTES = 256;

export function solanaManner(scheme: "exact" | "upto", { feePayer, memo }: JsonObject): Manner | Obstacle {
  const no = (why: string): Obstacle => ({ obstacle: "method", why });
  if (scheme === "upto") return { obstacle: "scheme", why: 'on Solana, "upto" locks a deposit in a payment channel' };
  if (feePayer === undefined || feePayer === null) return no("it names no feePayer");
  const sponsor = typeof feePayer === "string" ? feePayer.trim() : "";
  if (!isSolanaAddress(sponsor)) return no(`its feePayer ${shown(feePayer)} is not an address`);

  if (!memo) return { feePayer: sponsor };
  if (typeof memo !== "string" || /\p{Surrogate}/u.test(memo)) return no(`its memo ${shown(memo)} is not text`);
  if (Buffer.byteLength(memo) > MAX_MEMO_BYTES) return no(`its memo is longer than ${MAX_MEMO_BYTES} bytes`);
  return { feePayer: sponsor, memo };
}
