import type { ExposureLimits } from "../config/exposure-limits.ts";
import { isoTime } from "../core/clock.ts";
import { accept, type Result, refuse } from "../core/errors.ts";
import type { JsonObject } from "../core/json.ts";
import type { Statement } from "../spending/statement.ts";
import type { Store } from "../store/store.ts";
import type { CardFlags } from "./card-flags.ts";
import type { Flag } from "./flags.ts";
import { type HubPayment, outcomeOf } from "./payments.ts";

const DEFAULT_PAGE_SIZE = 100;
const MAX_PAGE_SIZE = 1000;
const WHOLE_NUMBER = /^\d{1,15}$/;

export interface Page {
  data: JsonObject[];
  nextCursor?: string;
}

/** In order of arrival, so that what arrives meanwhile comes at the end and moves nothing. */
export async function listTransactions(
  store: Store,
  cards: CardFlags,
  limits: ExposureLimits,
  query: Record<string, string>,
): Promise<Result<Page>> {
  const limit = query.limit || String(DEFAULT_PAGE_SIZE);
  const cursor = query.cursor || "0";
  if (!WHOLE_NUMBER.test(limit) || Number(limit) < 1 || !WHOLE_NUMBER.test(cursor)) {
    return refuse("invalid_input", {
      message: "limit must be a whole number above 0, and cursor the nextCursor of an earlier page.",
      next: "Correct the query, or leave both out for the first page.",
    });
  }
  const size = Math.min(Number(limit), MAX_PAGE_SIZE);

  return store.snapshot(async (db) => {
    const found = await db
      .selectFrom("hub_payments")
      .selectAll()
      .where("seq", ">", Number(cursor))
      .orderBy("seq")
      .limit(size + 1)
      .execute();
    const page = found.slice(0, size);
    const flags = new Map<string, Map<number, Flag[]>>();
    for (const { party } of page) if (!flags.has(party)) flags.set(party, await cards.of(db, party, limits));
    return accept({
      data: page.map((payment) => viewOf(payment, flags.get(payment.party)?.get(payment.seq) ?? [])),
      nextCursor: found.length > size ? String(page.at(-1)?.seq) : undefined,
    });
  });
}

function viewOf(payment: HubPayment, flags: Flag[]): JsonObject {
  const { merchantId, siteId, createdAt, paymentMethod, customerId, metadata }: Statement = JSON.parse(
    payment.statement,
  );
  return {
    ...outcomeOf(payment),
    terminalId: payment.terminal_id,
    amount: payment.amount,
    currency: payment.currency,
    flags,
    card: payment.party,
    merchantId,
    siteId,
    createdAt,
    receivedAt: isoTime(payment.received_at),
    paymentMethod,
    customerId,
    metadata,
    route: payment.route ?? undefined,
    batchId: payment.batch_id ?? undefined,
  };
}
