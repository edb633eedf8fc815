import { Hono } from "hono";
import { type Account, ApiError, lookUp } from "./account.ts";
import { createCard, updateCard } from "./cards.ts";
import { authorize, capture, expire, finalize, forceCapture, increment, refund, reverse } from "./purchases.ts";

const HELPERS = "/v1/test_helpers/issuing";
const DEFAULT_PAGE_SIZE = 10;

interface Saved {
  request: string;
  /** Absent while the first request is under way. */
  answer?: Response;
}

function failure(status: number, type: string, message: string): Response {
  return Response.json({ error: { type, message } }, { status });
}

/** The part of Stripe's API that Purser calls, and the test helpers that play the merchant. */
export function issuingRoutes(account: Account, key: string): Hono<{ Variables: { form: URLSearchParams } }> {
  const { cards, authorizations, transactions } = account;
  const saved = new Map<string, Saved>();
  const app = new Hono<{ Variables: { form: URLSearchParams } }>();

  app.use(async (c, next) => {
    const given = c.req.header("authorization");
    if (given !== `Bearer ${key}`)
      return failure(401, "invalid_request_error", `Invalid API Key provided: ${given?.slice(7)}`);
    const body = await c.req.text();
    c.set("form", new URLSearchParams(c.req.method === "GET" ? new URL(c.req.url).search : body));
    const idempotencyKey = c.req.header("idempotency-key");
    if (!idempotencyKey) return next();

    const request = `${c.req.path} ${body}`;
    const earlier = saved.get(idempotencyKey);
    if (earlier && earlier.request !== request)
      return failure(400, "idempotency_error", "This key was used with other parameters.");
    if (earlier)
      return earlier.answer?.clone() ?? failure(409, "idempotency_error", "A request with this key is in progress.");
    saved.set(idempotencyKey, { request });
    await next();
    saved.set(idempotencyKey, { request, answer: c.res.clone() });
    return undefined;
  });

  app.post("/v1/issuing/cards", (c) => c.json(createCard(account, c.var.form)));
  app.post("/v1/issuing/cards/:id", async (c) =>
    c.json(await updateCard(account, lookUp(cards, c.req.param("id")), c.var.form)),
  );
  app.get("/v1/issuing/cards/:id", (c) => {
    const card = lookUp(cards, c.req.param("id"));
    const expanded = [...c.var.form.values()];
    const secrets = Object.entries(lookUp(account.secrets, card.id)).filter(([name]) => expanded.includes(name));
    return c.json({ ...card, ...Object.fromEntries(secrets) });
  });
  app.get("/v1/issuing/authorizations/:id", (c) => c.json(lookUp(authorizations, c.req.param("id"))));
  for (const [name, objects] of Object.entries({ cards, authorizations, transactions })) {
    app.get(`/v1/issuing/${name}`, (c) => c.json({ ...pageOf([...objects.values()], c.var.form), url: c.req.path }));
  }

  app.post(`${HELPERS}/authorizations`, async (c) => c.json(await authorize(account, c.var.form)));
  for (const [name, step] of Object.entries({ increment, capture, reverse, expire, finalize_amount: finalize })) {
    app.post(`${HELPERS}/authorizations/:id/${name}`, async (c) => {
      const authorization = lookUp(authorizations, c.req.param("id"));
      await step(account, authorization, c.var.form);
      await account.emit("issuing_authorization.updated", authorization);
      return c.json(authorization);
    });
  }
  app.post(`${HELPERS}/transactions/create_force_capture`, async (c) =>
    c.json(await forceCapture(account, c.var.form)),
  );
  app.post(`${HELPERS}/transactions/:id/refund`, async (c) =>
    c.json(await refund(account, lookUp(transactions, c.req.param("id")), c.var.form)),
  );

  app.notFound(() => failure(404, "invalid_request_error", "This stand-in has no such route."));
  app.onError((error) =>
    error instanceof ApiError
      ? failure(error.status, "invalid_request_error", error.message)
      : failure(500, "api_error", error.message),
  );
  return app;
}

function pageOf(oldestFirst: { id: string; created: number }[], query: URLSearchParams): object {
  const all = oldestFirst.filter(({ created }) => created >= Number(query.get("created[gte]"))).reverse();
  const start = all.findIndex(({ id }) => id === query.get("starting_after")) + 1;
  const end = start + Number(query.get("limit") ?? DEFAULT_PAGE_SIZE);
  return { object: "list", data: all.slice(start, end), has_more: end < all.length };
}
