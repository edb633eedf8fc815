import { Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import Stripe from "stripe";
import { badVariable } from "../config/bad-config.ts";
import { accept, type Result } from "../core/errors.ts";
import { logFault } from "../core/log.ts";
import { type Listening, listen, type Place } from "../net/listen.ts";
import type { Context } from "../purchase/purser.ts";
import { noteCancelled } from "../spending/issued-cards/at-stripe.ts";
import { recordAuthorization, recordTransaction } from "../spending/issued-cards/record.ts";
import { answerSwipe } from "./answer-swipe.ts";
import { type Issuing, issuingIn } from "./issuing.ts";
import {
  type StripeEvent,
  stripeAuthorization,
  stripeCard,
  stripeEvent,
  stripeTransaction,
  swipeIn,
} from "./stripe-objects.ts";

export const MAX_EVENT_BYTES = 512 * 1024;
const MAX_AGE_SECONDS = 300;
/** Of Stripe's two seconds. The rest is for the way here and back. */
const DECIDE_WITHIN_MS = 1200;
const REQUEST = "issuing_authorization.request";

/** Serves Stripe's real-time requests and its events, both at the URL that it returns. */
export async function startWebhook(
  context: Context,
  { decideWithinMs = DECIDE_WITHIN_MS, ...place }: Place & { decideWithinMs?: number },
): Promise<Result<Listening>> {
  const found = issuingIn(context);
  if (!found.ok) return found;
  const issuing = found.value;
  if (issuing.webhookSecrets.length === 0) {
    return badVariable(
      "PURSER_ISSUING_WEBHOOK_SECRET is not set, so Stripe's requests cannot be told from a stranger's.",
    );
  }
  // The first swipe must not wait for the database to open.
  await issuing.store.read(async () => {});

  const app = new Hono()
    .get("/health", (c) => c.json({ ok: true }))
    .post(
      "/webhook",
      bodyLimit({
        maxSize: MAX_EVENT_BYTES,
        onError: (c) =>
          c.json({ error: `An event is at most ${MAX_EVENT_BYTES} bytes.` }, 413, { connection: "close" }),
      }),
      async (c) => {
        const deadline = performance.now() + decideWithinMs;
        const event = verified(issuing, Buffer.from(await c.req.arrayBuffer()), c.req.header("stripe-signature"));
        if (!event) return c.json({ error: "This is not an event that Stripe signed in the last five minutes." }, 400);
        const ours = event.livemode === (issuing.realm === "main");
        if (event.type !== REQUEST) {
          if (ours) await record(issuing, event);
          return c.json({ received: true });
        }
        // An error would leave the decision to Stripe's timeout setting, which may be to approve.
        const approved = ours && (await issuing.chores.attempt("reading a request", answer(issuing, event, deadline)));
        return c.json({ approved: approved === true }, 200, { "Stripe-Version": Stripe.API_VERSION });
      },
    )
    .onError((error, c) => {
      logFault("recording an event from Stripe", error);
      return c.json({ error: "The event was not recorded. Send it again." }, 500);
    });

  const listening = await listen(app.fetch, place);
  return accept({ ...listening, url: `${listening.url}/webhook` });
}

function verified({ webhookSecrets, clock }: Issuing, body: Buffer, signature = ""): StripeEvent | undefined {
  for (const secret of webhookSecrets) {
    try {
      return stripeEvent.parse(
        Stripe.webhooks.constructEvent(body, signature, secret, MAX_AGE_SECONDS, undefined, clock()),
      );
    } catch {
      // It may be signed with the next one.
    }
  }
  return undefined;
}

async function answer(issuing: Issuing, event: StripeEvent, deadline: number): Promise<boolean> {
  return answerSwipe(issuing, swipeIn(event), deadline);
}

async function record({ store, realm, clock }: Issuing, { type, data: { object } }: StripeEvent): Promise<void> {
  if (type.startsWith("issuing_authorization.")) {
    const authorization = stripeAuthorization.parse(object);
    if (authorization) await store.write((tx) => recordAuthorization(tx, realm, authorization, clock()));
  } else if (type.startsWith("issuing_transaction.")) {
    const transaction = stripeTransaction.parse(object);
    await store.write((tx) => recordTransaction(tx, realm, transaction, clock()));
  } else if (type === "issuing_card.updated") {
    const { id, status } = stripeCard.parse(object);
    if (status === "canceled") await store.write((tx) => noteCancelled(tx, realm, id, clock()));
  }
}
