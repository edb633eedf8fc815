import Stripe from "stripe";
import { type Clock, SECOND } from "../../core/clock.ts";
import { isObject, parseJson } from "../../core/json.ts";
import { createHttpClient } from "../../net/http-client.ts";
import { listen } from "../../net/listen.ts";
import { type HttpResponse, isSuccess } from "../../net/message.ts";
import { type Account, newId } from "./account.ts";
import { issuingRoutes } from "./routes.ts";

const EVENT_TIMEOUT_MS = 20 * SECOND;

/** What an owner sets in Stripe's dashboard. It may be changed at any time. */
export interface Dashboard {
  /** Where requests and events go, each in its turn. With none, nobody answers. */
  webhookUrls: string[];
  approveOnTimeout: boolean;
  timeoutMs: number;
}

export interface IssuingStandIn {
  account: Account;
  dashboard: Dashboard;
  /** The body of every request and event so far. */
  events: string[];
  /** Signs an event now, and sends it. */
  deliver(body: string): Promise<HttpResponse | undefined>;
  environment: Record<string, string>;
  close(): Promise<void>;
}

export interface StandInOptions {
  clock?: Clock;
  livemode?: boolean;
  /** Stands between a caller and the API, to lose or spoil an answer. */
  intercept?(request: Request, serve: () => Promise<Response>): Promise<Response>;
}

/** A stand-in for Stripe Issuing, on loopback. Unlike Stripe, it delivers a call's events before it answers the call. */
export async function startIssuingStandIn(options: StandInOptions = {}): Promise<IssuingStandIn> {
  const { clock = Date.now, livemode = false, intercept = (_request, serve) => serve() } = options;
  const [key, secret] = [newId(livemode ? "sk_live" : "sk_test"), newId("whsec")];
  const http = createHttpClient({ offline: false });
  const dashboard: Dashboard = { webhookUrls: [], approveOnTimeout: false, timeoutMs: 2 * SECOND };
  const events: string[] = [];
  const now = (): number => Math.floor(clock() / SECOND);
  let turn = 0;

  async function deliver(body: string, timeoutMs = EVENT_TIMEOUT_MS): Promise<HttpResponse | undefined> {
    const url = dashboard.webhookUrls[turn++ % dashboard.webhookUrls.length];
    if (!url) return undefined;
    const signature = Stripe.webhooks.generateTestHeaderString({ payload: body, secret, timestamp: now() });
    const headers = { "content-type": "application/json", "stripe-signature": signature };
    const reply = await http.send({ url: new URL(url), method: "POST", headers, body }, { rules: "owner", timeoutMs });
    return reply.ok ? reply.response : undefined;
  }

  function send(type: string, object: object, timeoutMs?: number): Promise<HttpResponse | undefined> {
    const about = { id: newId("evt"), object: "event", api_version: Stripe.API_VERSION, created: now(), livemode };
    const body = JSON.stringify({ ...about, type, data: { object } });
    events.push(body);
    return deliver(body, timeoutMs);
  }

  const account: Account = {
    ...{ livemode, now, cardholder: { id: newId("ich"), name: "Purser Sandbox" } },
    ...{ cards: new Map(), secrets: new Map(), authorizations: new Map(), transactions: new Map() },
    emit: async (type, object) => void (await send(type, object)),
    ask: async (authorization) => {
      const response = await send("issuing_authorization.request", authorization, dashboard.timeoutMs);
      if (!response) return { approved: dashboard.approveOnTimeout, reason: "webhook_timeout" };
      const answer = isSuccess(response) && response.headers["stripe-version"] && parseJson(response.body.toString());
      const approved = isObject(answer) ? answer.approved : undefined;
      if (typeof approved !== "boolean") return { approved: dashboard.approveOnTimeout, reason: "webhook_error" };
      return { approved, reason: approved ? "webhook_approved" : "webhook_declined" };
    },
  };

  const routes = issuingRoutes(account, key);
  const { url, close } = await listen((request) => intercept(request, async () => routes.fetch(request)));
  return {
    ...{ account, dashboard, events, deliver },
    environment: {
      PURSER_ISSUING_URL: url,
      PURSER_ISSUING_KEY: key,
      PURSER_ISSUING_CARDHOLDER: account.cardholder.id,
      PURSER_ISSUING_WEBHOOK_SECRET: secret,
    },
    close: async () => void (await Promise.all([close(), http.close()])),
  };
}
