import { processEnvironment } from "../config/variables.ts";
import { lazily } from "../core/waiting.ts";
import type { Gate } from "../paywall/middleware/gate.ts";
import { readPrice } from "../paywall/prices/read-price.ts";
import { layOver } from "./lay-over.ts";
import type { PurserSettings } from "./settings.ts";

/** USDC, such as "0.01" or "$0.01". "free" and 0 let the request through. */
export type Price = string | number;

export interface PricedRequest {
  /** HEAD is given as GET. */
  method: string;
  /** Decoded, in lower case, and with no doubled or trailing slash, so that no spelling of it is cheaper. */
  path: string;
  /** The first value of each name. */
  query: Record<string, string>;
  headers: Record<string, string>;
  body: string;
}

export interface PaywallOptions {
  /** A function is asked for the challenge and again for the payment, and must give the same both times. */
  price: Price | ((request: PricedRequest) => Price | Promise<Price>);
  /** Default: the wallet's address. */
  payTo?: string | undefined;
  /** An EVM network in the wallet's realm. Default: the preferred one. */
  network?: string | undefined;
  /** Where buyers reach the app. Default: each request's own host. */
  publicUrl?: string | undefined;
  description?: string | undefined;
  /** For the Bazaar: a JSON schema of the query or the body, and an example of it. */
  input?: Record<string, unknown> | undefined;
  example?: Record<string, unknown> | undefined;
  settings?: PurserSettings | undefined;
}

export interface Paywall {
  /** Rejects with the reason if nothing could be sold. Without this, the first request finds out, and gets a 503. */
  ready(): Promise<void>;
  /** Waits for the sales in flight, and closes the ledger. */
  close(): Promise<void>;
}

export type HonoPaywall = Paywall & ((context: object, next: () => Promise<void>) => Promise<void>);
export type ExpressPaywall = Paywall & ((request: unknown, response: unknown, next: (error?: unknown) => void) => void);

/** Throws a TypeError for a price that cannot be read, or a name that is not a setting. */
export function honoPaywall(options: PaywallOptions): HonoPaywall {
  const { gate, ...paywall } = prepare(options);
  const adapter = lazily(() => import("../paywall/middleware/hono.ts"));
  const handle = async (context: object, next: () => Promise<void>): Promise<void> =>
    (await adapter()).throughHono(await gate(), context as never, next);
  return Object.assign(handle, paywall);
}

/** As `honoPaywall`. */
export function expressPaywall(options: PaywallOptions): ExpressPaywall {
  const { gate, ...paywall } = prepare(options);
  const adapter = lazily(() => import("../paywall/middleware/express.ts"));
  const handle = (request: unknown, response: unknown, next: (error?: unknown) => void): void => {
    Promise.all([adapter(), gate()])
      .then(([{ throughExpress }, opened]) => throughExpress(opened, request as never, response as never, next))
      .catch(next);
  };
  return Object.assign(handle, paywall);
}

function prepare(options: PaywallOptions): Paywall & { gate(): Promise<Gate> } {
  const price = typeof options.price === "function" ? undefined : readPrice(options.price);
  if (price && !price.ok) throw new TypeError(`The price ${price.why}.`);
  const environment = layOver(processEnvironment(), options.settings ?? {});
  const gate = lazily(async () => new (await import("../paywall/middleware/gate.ts")).Gate(options, environment));
  return { gate, ready: async () => void (await (await gate()).open()), close: async () => (await gate()).close() };
}
