import type { RawHeaders } from "../net/relay.ts";
import type { Goods } from "../spending/goods.ts";
import type { Produced } from "./order.ts";

const HOP_BY_HOP = /^(?:connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|expect|http2-settings)$/;
const OURS = /^(?:(?:x-)?payment(?:-.*)?|x-purser-.*)$/;
/** Caches that obey these ignore `cache-control`. */
const CACHING = /^(?:.*cdn-cache-control|surrogate-control|x-accel-.*)$/;

/** CGI and its heirs read `x_name` and `x.name` as `x-name`. */
export function plainName(name: string): string {
  return name.toLowerCase().replace(/[^a-z0-9]/g, "-");
}

/** A payment, or a header that only the paywall may set. */
export function isPaywallHeader(name: string, value: unknown): boolean {
  return OURS.test(plainName(name)) || (name === "authorization" && /^payment\s/i.test(String(value)));
}

/** The headers that may cross the paywall, in either direction. */
export function passable(headers: RawHeaders, dropped?: (name: string) => boolean): Goods["headers"] {
  const hops = String(headers.connection ?? "")
    .toLowerCase()
    .split(",")
    .map((name) => name.trim());
  return Object.fromEntries(
    Object.entries(headers).flatMap(([name, value]) => {
      const plain = plainName(name);
      // A buyer must not be able to take away the type that its request was priced by.
      const hop = HOP_BY_HOP.test(plain) || (hops.includes(name) && name !== "content-type");
      return value === undefined || hop || isPaywallHeader(name, value) || dropped?.(plain) ? [] : [[name, value]];
    }),
  );
}

/** Only 2xx is goods. A redirect is free, so it may lead only to the paywall: elsewhere, its address may be the goods. */
export function judgeAnswer({ status, headers: all, body }: Goods, base: string): Produced {
  const headers = passable(all, (name) => CACHING.test(name));
  if (status >= 200 && status < 300) return { stage: "stocked", answer: { status, headers, body } };
  if (status >= 400) return { stage: "failed", answer: { status, headers, body } };
  const { location } = headers;
  const stays =
    typeof location === "string" &&
    URL.canParse(location, base) &&
    new URL(location, base).origin === new URL(base).origin;
  return { stage: "failed", answer: { status, headers: stays ? { location } : {}, body: Buffer.alloc(0) } };
}
