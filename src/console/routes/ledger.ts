import * as z from "zod";
import { parseServicePattern } from "../../config/service-pattern.ts";
import { DAY, isoTime } from "../../core/clock.ts";
import { accept, refuse } from "../../core/errors.ts";
import { transactionLink } from "../../core/explorers.ts";
import { findNetwork } from "../../core/networks.ts";
import { type Payment, viewOf } from "../../spending/payment.ts";
import { searchPayments } from "../../spending/search-payments.ts";
import { STATUSES } from "../../spending/status.ts";
import type { PaymentRow } from "../../store/schema.ts";
import { defineRoute } from "../route.ts";

export const PAGE_SIZE = 25;

const paymentId = z.string().regex(/^pay_[0-9a-f]{32}$/, "must be a payment's id");
const name = z.string().trim().toLowerCase().max(300);

export const ledger = defineRoute({
  method: "GET",
  input: z
    .strictObject({
      from: z.iso.date(),
      to: z.iso.date(),
      agent: name,
      service: name,
      status: z.enum(STATUSES),
      before: paymentId,
    })
    .partial(),
  run: async ({ purser }, { from, to, service: typed, ...exact }) => {
    const service = typed ? parseServicePattern(typed) : undefined;
    if (typed && !service)
      return refuse("invalid_input", {
        message: "The service is not a host.",
        next: "Write one such as api.example.com or *.example.com.",
      });
    const [since, until] = [from ? Date.parse(from) : undefined, to ? Date.parse(to) + DAY : undefined];
    const filter = { ...exact, agent: exact.agent || undefined, service, since, until };
    const found = await purser.store.read((db) => searchPayments(db, filter, PAGE_SIZE + 1));
    return accept({
      payments: found.slice(0, PAGE_SIZE).map(ownersView),
      next: found.length > PAGE_SIZE ? found[PAGE_SIZE - 1]?.id : undefined,
    });
  },
});

export const story = defineRoute({
  method: "GET",
  input: z.strictObject({ id: paymentId }),
  run: async ({ purser }, { id }) =>
    purser.store.snapshot(async (db) => {
      const events = await db.selectFrom("events").selectAll().where("payment_id", "=", id).orderBy("seq").execute();
      if (events.length === 0)
        return refuse("not_found", { message: "The ledger has no such payment.", next: "Check its id." });
      const approval = await db.selectFrom("approvals").selectAll().where("id", "=", id).executeTakeFirst();
      const steps = events.map(({ at, status, facts }) => {
        const { reason }: Partial<PaymentRow> = JSON.parse(facts);
        return { at: isoTime(at), step: status, reason: reason ?? undefined };
      });
      // A yes changes no status, so it has no event. It follows the question, which is the first.
      if (approval?.answered_at && approval.state !== "denied")
        steps.splice(1, 0, { at: isoTime(approval.answered_at), step: "approved", reason: undefined });
      return accept({ steps });
    }),
});

export function ownersView(payment: Payment) {
  const { agent, realm, sellerUrl, transaction } = payment;
  const network = findNetwork(payment.network ?? "");
  const explorer = network && transaction ? transactionLink(network, transaction) : undefined;
  return { ...viewOf(payment), agent, realm, sellerUrl, explorer };
}
