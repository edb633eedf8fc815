import { Hono } from "hono";
import { Fault, refuse } from "../core/errors.ts";
import { logFault } from "../core/log.ts";
import { VERSION } from "../core/version.ts";
import { batchSchema, enrolmentSchema, HUB_BATCH_SIZE, HUB_ROUTES, validateBodySchema } from "../protocols/hub.ts";
import { answer, type HubEnv, rejection } from "./answer.ts";
import { CardFlags } from "./card-flags.ts";
import { Gate } from "./gate.ts";
import { listTransactions } from "./list-transactions.ts";
import { readJson } from "./read-json.ts";
import type { Intake } from "./record.ts";
import { syncBatch, validate } from "./sync.ts";
import { enrol } from "./terminals.ts";

/** Room for a full batch of the longest tokens and metadata. */
const MAX_BATCH_BYTES = 4 * 1024 * 1024;
const MAX_REQUEST_BYTES = 64 * 1024;

export function hubRoutes(hub: Intake & { hubKey: string }): Hono<HubEnv> {
  const { context, hubKey } = hub;
  const gate = new Gate(context.store, hubKey);
  const flags = new CardFlags();
  const app = new Hono<HubEnv>();
  const intakeFor = ({ now }: { now?: string }): Intake => ({ ...hub, senderTime: now ? Date.parse(now) : undefined });

  app.get(HUB_ROUTES.health, (c) => c.json({ status: "ok", version: VERSION }));

  app.post(HUB_ROUTES.authenticate, async (c) => {
    const merchant = gate.merchant(c);
    if (!merchant.ok) return rejection(c, merchant);
    const body = await readJson(c, enrolmentSchema, MAX_REQUEST_BYTES, "{ terminalId, publicKey }");
    if (!body.ok) return rejection(c, body);
    return answer(c, await context.store.write((db) => enrol(db, body.value, hubKey, context.clock())));
  });

  app.post(HUB_ROUTES.validate, async (c) => {
    const sender = await gate.terminal(c);
    if (!sender.ok) return rejection(c, sender);
    const body = await readJson(c, validateBodySchema, MAX_REQUEST_BYTES, "{ statement, proof }");
    return body.ok ? c.json(await validate(intakeFor(body.value), sender.value, body.value)) : rejection(c, body);
  });

  app.post(HUB_ROUTES.sync, async (c) => {
    const sender = await gate.terminal(c);
    if (!sender.ok) return rejection(c, sender);
    const body = await readJson(
      c,
      batchSchema,
      MAX_BATCH_BYTES,
      `{ transactions }, with up to ${HUB_BATCH_SIZE} items`,
    );
    return body.ok
      ? c.json(await syncBatch(intakeFor(body.value), sender.value, body.value.transactions))
      : rejection(c, body);
  });

  app.get(HUB_ROUTES.transactions, async (c) => {
    const merchant = gate.merchant(c);
    if (!merchant.ok) return rejection(c, merchant);
    const settings = context.currentSettings();
    if (!settings.ok) throw new Fault(settings.error.code, settings.error);
    return answer(c, await listTransactions(context.store, flags, settings.value.exposure, c.req.query()));
  });

  app.notFound((c) =>
    rejection(c, refuse("not_found", { message: "The hub has no such route.", next: "Check the method and the URL." })),
  );

  app.onError((error, c) => {
    logFault("answering a request to the hub", error);
    // The cause names the hub's own files, so it goes to the log alone.
    const trouble = refuse(error instanceof Fault ? error.refusal.error.code : "internal_error", {
      message: "The hub cannot do this now. Its log says why.",
      next: "Send the same request again later. That never charges twice.",
    });
    return rejection(c, trouble, 503);
  });
  return app;
}
