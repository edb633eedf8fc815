import type Stripe from "stripe";
import { SECOND } from "../core/clock.ts";
import type { Http } from "../net/http-client.ts";

const STRIPE_API = new URL("https://api.stripe.com");
const TIMEOUT_MS = 30 * SECOND;

export interface StripeAccess {
  key: string;
  url?: URL;
  http: Http;
  signal: AbortSignal;
}

/** The official client, over Purser's own connections. It retries nothing: each try is decided from the database. */
export async function connectStripe({ key, url = STRIPE_API, http, signal }: StripeAccess): Promise<Stripe> {
  const { default: Client } = await import("stripe");
  const base = url.origin + url.pathname.replace(/\/+$/, "");

  const httpClient: Stripe.HttpClient = {
    getClientName: () => "purser",
    makeRequest: async (_host, _port, path, method, given, body) => {
      const headers = Object.fromEntries(
        Object.entries(given).map(([name, value]) => [name.toLowerCase(), String(value)]),
      );
      const request = { url: new URL(base + path), method, headers, body: body || undefined };
      const reply = await http.send(request, { rules: "owner", timeoutMs: TIMEOUT_MS, signal });
      if (!reply.ok) throw new Error(reply.message);
      const { response } = reply;
      return {
        getStatusCode: () => response.status,
        getHeaders: () => ({ ...response.headers }),
        getRawResponse: () => response,
        toJSON: async () => JSON.parse(response.body.toString()),
        toStream: () => {
          throw new Error("no answer from Stripe is streamed");
        },
      };
    },
  };
  return new Client(key, { httpClient, telemetry: false, maxNetworkRetries: 0 });
}
