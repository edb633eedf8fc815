import { accept } from "../core/errors.ts";
import { auditLedger } from "../spending/audit.ts";
import { type Ending, type Reporting, report } from "./output.ts";
import { withPurser } from "./with-purser.ts";

export function audit(options: Reporting & { head?: string }): Promise<Ending> {
  return withPurser(async ({ store, home }) => {
    if (home.refusal) return home.refusal;
    const result = await store.snapshot((db) => auditLedger(db, options.head));
    report(accept(result), options, ({ ok, payments, events, head, problems }) =>
      ok
        ? [`The ledger is whole. Payments: ${payments}. Events: ${events}.`, `Head: ${head}`]
        : [
            "The ledger is NOT whole.",
            ...problems.map((problem) => `  ${problem}`),
            "Stop the agents that use it, keep a copy, and compare it with a backup.",
          ],
    );
    return accept(result.ok ? 0 : 1);
  });
}
