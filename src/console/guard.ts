import type { MiddlewareHandler } from "hono";
import { refuse } from "../core/errors.ts";
import { isOwnHost } from "../server/own-hosts.ts";
import { reply } from "./reply.ts";

const POLICY = [
  "default-src 'none'",
  ...["script", "style", "img", "connect"].map((kind) => `${kind}-src 'self'`),
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
];

const HEADERS = {
  "content-security-policy": POLICY.join("; "),
  "cache-control": "no-store",
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-resource-policy": "same-origin",
  "referrer-policy": "same-origin",
  "x-content-type-options": "nosniff",
  "x-frame-options": "DENY",
};

/** Against DNS rebinding and CSRF. Another port of this host is another origin, and may be an agent's. */
export function guard(hostnames: ReadonlySet<string>): MiddlewareHandler {
  return async (c, next) => {
    for (const [name, value] of Object.entries(HEADERS)) c.header(name, value);
    const [host, origin] = [c.req.header("host")?.toLowerCase(), c.req.header("origin")];
    if (!isOwnHost(host, hostnames)) {
      const message = "The console does not answer to this host name.";
      return reply(c, refuse("blocked", { message, next: "The owner can add it to PURSER_ALLOWED_HOSTS." }));
    }
    const reads = c.req.method === "GET" || c.req.method === "HEAD";
    // https is what a browser sees through a proxy that ends TLS.
    if (origin === undefined ? reads : origin === `http://${host}` || origin === `https://${host}`) return next();
    const message = "This request did not come from the console's own page.";
    return reply(c, refuse("blocked", { message, next: "Nothing was changed. A proxy must pass Host on unchanged." }));
  };
}
