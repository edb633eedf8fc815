import { onTestFinished } from "vitest";
import { listenWith } from "../../src/net/listen.ts";

export const STRIPE_KEY = "sk_test_standIn";

/** Any other `tok_` or `pm_` token is charged. The same endings work after `pm_`. */
export const DECLINED_TOKEN = "tok_chargeDeclined";
export const MISSING_TOKEN = "tok_missing";
export const AUTHENTICATING_TOKEN = "tok_authenticationRequired";
export const PROCESSING_TOKEN = "tok_processing";

const SMALLEST_AMOUNT = 30;
const ROUTE = /^\/v1\/payment_intents(?:\/(\w+)(?:\/(confirm|cancel))?)?$/;

const failure = (status, type, details) => ({ status, body: { error: { type, ...details } } });
const invalid = (details, status = 400) => failure(status, "invalid_request_error", details);
const BROKEN = failure(500, "api_error", { message: "Something went wrong on Stripe's end." });

/**
 * A stand-in for the PaymentIntents part of Stripe's API. Give a hub `environment`, and read `charges`.
 *
 * `mishap(step, what)` spoils the next request of one step: "create", "confirm", "retrieve" or "cancel". `what` is
 * "lose the answer", "500 before", "500 after", "429", or a promise for which the finished request's answer waits.
 */
export async function startStripe() {
  const charges = [];
  const requests = [];
  const intents = new Map();
  const tokens = new Map();
  const saved = new Map();
  const mishaps = [];
  const load = { now: 0, most: 0 };

  function succeed(intent) {
    intent.status = "succeeded";
    const { id, amount, currency, metadata } = intent;
    charges.push({ id, amount, currency, token: tokens.get(id), transactionId: metadata.purser_transaction });
  }

  function create(form) {
    const method = form.get("payment_method");
    const token = method ?? form.get("payment_method_data[card][token]");
    const amount = Number(form.get("amount"));
    if (method?.startsWith("tok_")) return invalid({ message: `A token may not be a PaymentMethod: ${token}` });
    if (!token || token.endsWith("_missing")) {
      return invalid({ code: "resource_missing", param: "payment_method", message: `No such token: '${token}'` });
    }
    if (amount < SMALLEST_AMOUNT) return invalid({ code: "amount_too_small", param: "amount", message: "Too small." });
    const metadata = Object.fromEntries(
      [...form].filter(([name]) => name.startsWith("metadata[")).map(([name, value]) => [name.slice(9, -1), value]),
    );
    const id = `pi_${intents.size + 1}`;
    const currency = form.get("currency");
    intents.set(id, { id, object: "payment_intent", amount, currency, metadata, status: "requires_confirmation" });
    tokens.set(id, token);
    return { status: 200, body: intents.get(id) };
  }

  function confirm(intent, form) {
    if (intent.status !== "requires_confirmation") return invalid({ code: "payment_intent_unexpected_state" });
    const token = tokens.get(intent.id);
    const authenticates = token.endsWith("_authenticationRequired");
    if (token.endsWith("_chargeDeclined") || (authenticates && form.get("error_on_requires_action") === "true")) {
      const reason = authenticates ? "authentication_required" : "insufficient_funds";
      const error = { code: "card_declined", decline_code: reason, message: `${token} was declined.` };
      Object.assign(intent, { status: "requires_payment_method", last_payment_error: error });
      return failure(402, "card_error", { ...error, payment_intent: intent });
    }
    if (authenticates) intent.status = "requires_action";
    else if (token.endsWith("_processing")) intent.status = "processing";
    else succeed(intent);
    return { status: 200, body: intent };
  }

  function perform(step, id, form) {
    if (step === "create") return create(form);
    const intent = intents.get(id);
    if (!intent) return invalid({ code: "resource_missing", param: "intent" }, 404);
    if (step === "confirm") return confirm(intent, form);
    if (step === "cancel") {
      if (!intent.status.startsWith("requires_")) return invalid({ code: "payment_intent_unexpected_state" });
      intent.status = "canceled";
    }
    return { status: 200, body: intent };
  }

  async function answer({ method, url, headers }, text) {
    const [matched, id, action] = url.match(ROUTE) ?? [];
    if (!matched) return invalid({ message: "Unrecognized request URL." }, 404);
    const step = action ?? (method === "POST" ? "create" : "retrieve");
    requests.push({ step, headers, form: Object.fromEntries(new URLSearchParams(text)) });
    if (headers.authorization !== `Bearer ${STRIPE_KEY}`) {
      return invalid({ message: `Invalid API Key provided: ${headers.authorization}` }, 401);
    }

    const key = headers["idempotency-key"];
    const earlier = key && saved.get(key);
    if (earlier && earlier.request !== url + text) return failure(400, "idempotency_error", {});
    if (earlier) return earlier.answer ?? invalid({ code: "idempotency_key_in_use" }, 409);

    const index = mishaps.findIndex((mishap) => mishap.step === step);
    const what = index < 0 ? undefined : mishaps.splice(index, 1)[0].what;
    if (what === "429") return invalid({ code: "rate_limit" }, 429);
    const entry = { request: url + text };
    if (key) saved.set(key, entry);
    const done = what === "500 before" ? BROKEN : structuredClone(perform(step, id, new URLSearchParams(text)));
    await what;
    entry.answer = what === "500 after" ? BROKEN : done;
    return what === "lose the answer" ? undefined : entry.answer;
  }

  const listening = await listenWith(async (request, response) => {
    load.most = Math.max(load.most, ++load.now);
    const chunks = await request.toArray().catch(() => undefined);
    const reply = chunks && (await answer(request, Buffer.concat(chunks).toString()));
    load.now--;
    if (!reply) return void response.destroy();
    response.writeHead(reply.status, { "content-type": "application/json" }).end(JSON.stringify(reply.body));
  });
  onTestFinished(() => listening.close());

  return {
    url: listening.url,
    environment: { PURSER_STRIPE_KEY: STRIPE_KEY, PURSER_STRIPE_URL: listening.url },
    /** Money that moved: { id, amount, currency, token, transactionId }, in Stripe's units. */
    charges,
    requests,
    intents,
    load,
    mishap: (step, what) => mishaps.push({ step, what }),
    /** As Stripe does after 24 hours. */
    forgetKeys: () => saved.clear(),
    finishProcessing: () => [...intents.values()].filter(({ status }) => status === "processing").forEach(succeed),
  };
}
