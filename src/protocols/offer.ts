import type { JsonObject } from "../core/json.ts";
import type { Network } from "../core/networks.ts";
import { oneLine } from "../core/text.ts";
import type { Terms } from "../wallet/account.ts";

export const MAX_WINDOW_SECONDS = 15 * 60;

export interface PayableOffer {
  payable: true;
  protocol: "x402" | "mpp";
  /** What will be signed. Every part was checked, or comes from our own table. */
  terms: Terms;
  /** The seller's own object, to echo. */
  raw: JsonObject;
}

export interface Obstacle {
  obstacle:
    | "malformed"
    | "version"
    | "scheme"
    | "network"
    | "realm"
    | "asset"
    | "method"
    | "payee"
    | "amount"
    | "window"
    | "key";
  why: string;
}

export interface UnpayableOffer extends Obstacle {
  payable: false;
  raw: JsonObject;
}

export type Offer = PayableOffer | UnpayableOffer;

/** The parts of the terms that only one family has, from an offer's scheme and its `extra`. */
export type Manner = Omit<Terms, "network" | "payTo" | "amount" | "validForSeconds">;

export function wholeUnits(amount: unknown): bigint | undefined {
  const digits = typeof amount === "string" ? amount.trim() : Number.isSafeInteger(amount) ? String(amount) : "";
  return /^\d{1,77}$/.test(digits) ? BigInt(digits) : undefined;
}

/** A seller's value, fit to quote. */
export function shown(value: unknown): string {
  return value === undefined ? "(missing)" : oneLine(JSON.stringify(value), 64);
}

export function otherRealm({ name, realm }: Network): string {
  return `${name} is a ${realm} network, and this wallet is set to a ${realm === "main" ? "test" : "main"} network`;
}
