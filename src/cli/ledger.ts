import { accept } from "../core/errors.ts";
import { listPayments } from "../spending/find-payments.ts";
import { viewOf } from "../spending/payment.ts";
import { type Ending, type Reporting, report } from "./output.ts";
import { paymentTable } from "./payment-table.ts";
import { withPurser } from "./with-purser.ts";

export function ledger(options: Reporting & { limit?: number; before?: string }): Promise<Ending> {
  const { limit = options.json ? 10_000 : 50, before } = options;
  return withPurser(async ({ store, home }) => {
    if (home.refusal) return home.refusal;
    const found = store.exists() ? await store.read((db) => listPayments(db, {}, { limit: limit + 1, before })) : [];
    const payments = found.slice(0, limit).map(viewOf);
    const nextBefore = found.length > limit ? payments.at(-1)?.id : undefined;
    return report(accept({ payments, nextBefore }), options, () => [
      ...(payments.length > 0 ? paymentTable(payments) : ["There are no payments."]),
      ...(nextBefore ? ["", `For older ones: purser ledger --before ${nextBefore}`] : []),
    ]);
  });
}
