import { accept, refuse } from "../core/errors.ts";
import { type Payment, viewOf } from "../spending/payment.ts";
import { type LedgerFilter, searchPayments } from "../spending/search-payments.ts";
import type { Store } from "../store/store.ts";
import { csvOf } from "./ledger-csv.ts";
import { DONE, type Ending, type Reporting, report, write } from "./output.ts";
import { paymentTable } from "./payment-table.ts";
import { withLedger } from "./with-purser.ts";

const CSV_PAGE = 5000;

export async function ledger(options: Reporting & LedgerFilter & { limit?: number; csv?: boolean }): Promise<Ending> {
  const { json, csv, limit: asked, ...filter } = options;
  if (json && csv) return refuse("invalid_input", { message: "--json and --csv were both given.", next: "Give one." });
  return withLedger(async ({ store }) => {
    if (csv) return writeCsv(store, filter, asked ?? Number.POSITIVE_INFINITY);
    const limit = asked ?? (json ? 10_000 : 50);
    const found = await search(store, filter, limit + 1);
    const payments = found.slice(0, limit).map((payment) => ({ ...viewOf(payment), agent: payment.agent }));
    const nextBefore = found.length > limit ? payments.at(-1)?.id : undefined;
    return report(accept({ payments, nextBefore }), options, () => [
      ...(payments.length > 0
        ? paymentTable(payments)
        : [`There are no ${Object.keys(filter).length > 0 ? "such " : ""}payments.`]),
      ...(nextBefore ? ["", `For older ones, add: --before ${nextBefore}`] : []),
    ]);
  });
}

async function writeCsv(store: Store, filter: LedgerFilter, limit: number): Promise<Ending> {
  for (let [written, { before }] = [0, filter]; ; ) {
    const page = await search(store, { ...filter, before }, Math.min(CSV_PAGE, limit - written));
    const taken = await write(csvOf(page, { first: written === 0 }));
    written += page.length;
    if (!taken || page.length < CSV_PAGE || written === limit) return DONE;
    before = page.at(-1)?.id;
  }
}

async function search(store: Store, filter: LedgerFilter, limit: number): Promise<Payment[]> {
  return store.exists() ? store.read((db) => searchPayments(db, filter, limit)) : [];
}
