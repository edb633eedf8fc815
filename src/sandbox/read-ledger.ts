import { createPurser } from "../purchase/purser.ts";
import { auditLedger } from "../spending/audit.ts";
import { listPayments } from "../spending/find-payments.ts";
import type { Payment } from "../spending/payment.ts";
import type { Buyer } from "./sandbox.ts";

const MAX_PAYMENTS = 1000;

/** Oldest first. */
export function readLedger({ environment }: Buyer): Promise<{ payments: Payment[]; auditOk: boolean }> {
  const purser = createPurser({ environment, local: true });
  return purser.store
    .snapshot(async (db) => ({
      payments: (await listPayments(db, {}, { limit: MAX_PAYMENTS })).reverse(),
      auditOk: (await auditLedger(db)).ok,
    }))
    .finally(purser.close);
}
