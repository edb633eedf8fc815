import { createHash } from "node:crypto";
import type { Money } from "../core/money.ts";
import type { RawHeaders } from "../net/relay.ts";
import type { Goods } from "../spending/goods.ts";
import type { Description } from "./challenge.ts";

/** An answer that was made for one account is given again only to that account. */
const CREDENTIALS = ["authorization", "cookie", "x-api-key"];

/** A buyer's request, read whole. */
export interface Visit {
  method: string;
  /** The paywall's own address, with no slash at its end. */
  base: string;
  path: string;
  /** With its "?", or empty. */
  query: string;
  headers: RawHeaders;
  body: Buffer;
}

export interface Production {
  /** Who paid, for the upstream. */
  headers: Record<string, string> & { "x-purser-payment": string };
  /** Aborts when the answer would come too late to be settled. */
  signal: AbortSignal;
}

/** Only goods that are `stocked` are charged for. Any other answer goes to the buyer as it is. */
export interface Produced {
  stage: "stocked" | "failed" | "unreached";
  answer: Goods;
}

/** One request with a price. */
export interface Order extends Description {
  price: Money;
  requestHash: string;
  /** As the buyer sent it, decoded. Null if it could not be, and undefined if there was none. */
  payment: unknown;
  /** False once the buyer has hung up. */
  isWaiting(): boolean;
  produce(production: Production): Promise<Produced>;
}

/** `content` stands in for the body, where a retry may spell it differently. */
export function hashVisit({ method, path, query, headers, body }: Visit, content: Buffer | string = body): string {
  const head = [method, path, query, ...CREDENTIALS.map((name) => headers[name] ?? null)];
  return createHash("sha256").update(JSON.stringify(head)).update(content).digest("hex");
}
