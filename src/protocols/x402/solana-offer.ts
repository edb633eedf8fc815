import type { JsonObject } from "../../core/json.ts";
import type { Manner, Obstacle } from "../offer.ts";

export function solanaManner(scheme: "exact" | "upto", { feePayer }: JsonObject): Manner | Obstacle {
  if (scheme === "upto") return { obstacle: "scheme", why: 'on Solana, "upto" locks a deposit in a payment channel' };
  return typeof feePayer === "string" ? { feePayer } : { obstacle: "method", why: "it names no feePayer" };
}
