import * as z from "zod";
import { isoTime } from "../../core/clock.ts";
import { accept } from "../../core/errors.ts";
import { readPayment } from "../../spending/ledger.ts";
import { setbackOf } from "../../spending/queue.ts";
import { reportCards, reportQueue } from "../../spending/queue-report.ts";
import { CARD_REALM } from "../../spending/totals.ts";
import { defineRoute } from "../route.ts";
import { ownersView } from "./ledger.ts";

const OLDEST = 50;

export const queue = defineRoute({
  method: "GET",
  input: z.strictObject({}),
  run: async ({ purser }) => {
    const context = purser.context();
    if (!context.ok) return context;
    const [{ realm }, now] = [context.value.scope, purser.clock()];
    return purser.store.snapshot(async (db) => {
      const rows = await db
        .selectFrom("queue")
        .select(["payment_id", "expires_at", "tries", "problem"])
        .where("realm", "in", [realm, CARD_REALM])
        .orderBy("accepted_at")
        .orderBy("payment_id")
        .limit(OLDEST)
        .execute();
      const items = rows.map(async (row) => ({
        payment: ownersView(await readPayment(db, row.payment_id)),
        expiresAt: isoTime(row.expires_at),
        tries: row.tries,
        problem: setbackOf(row)?.message,
      }));
      return accept({
        items: await Promise.all(items),
        ...(await reportQueue(db, realm, now)),
        cards: await reportCards(db, now),
      });
    });
  },
});
