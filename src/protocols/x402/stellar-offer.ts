import type { JsonObject } from "../../core/json.ts";
import type { Manner, Obstacle } from "../offer.ts";

export function stellarManner(scheme: "exact" | "upto", extra: JsonObject): Manner | Obstacle {
  if (scheme === "upto") return { obstacle: "scheme", why: 'Purser pays "upto" on EVM networks only' };
  return extra.areFeesSponsored === false ? { obstacle: "method", why: "it wants the payer to pay the fee" } : {};
}
