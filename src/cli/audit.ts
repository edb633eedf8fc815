import { accept, refuse } from "../core/errors.ts";
import { type Audit, auditLedger } from "../spending/audit.ts";
import { type Ending, type Reporting, report, tell } from "./output.ts";
import { withLedger } from "./with-purser.ts";

export async function audit(options: Reporting & { head?: string; chain?: boolean; since?: number }): Promise<Ending> {
  if (options.since !== undefined && !options.chain)
    return refuse("invalid_input", { message: "--since is only for --chain.", next: "Add --chain, or leave it out." });
  return withLedger(async (purser) => {
    const books = await purser.store.snapshot((db) => auditLedger(db, options.head));
    // Payments that may have been rewritten are nothing to compare a chain with.
    if (!options.chain || !books.ok) {
      report(accept(books), options, () => [
        ...describe(books),
        ...(options.chain ? ["The chain was not checked."] : []),
      ]);
      return accept(books.ok ? 0 : 1);
    }

    const context = purser.context();
    if (!context.ok) return context;
    if (process.stderr.isTTY) tell("Reading the chain. On a public RPC this can take minutes.");
    const [{ auditChain }, { describeChainAudit }] = await Promise.all([
      import("../purchase/chain-audit/audit-chain.ts"),
      import("./audit-lines.ts"),
    ]);
    const audited = await auditChain(context.value, { since: options.since });
    if (!audited.ok) return audited;
    const chain = audited.value;
    report(accept({ ...books, ok: chain.ok, chain }), options, () => [
      ...describe(books),
      "",
      ...describeChainAudit(chain),
    ]);
    return accept(chain.ok ? 0 : 1);
  });
}

function describe({ ok, payments, events, head, problems }: Audit): string[] {
  return ok
    ? [`The ledger is whole. Payments: ${payments}. Events: ${events}.`, `Head: ${head}`]
    : [
        "The ledger is NOT whole.",
        ...problems.map((problem) => `  ${problem}`),
        "Stop the agents that use it, keep a copy, and compare it with a backup.",
      ];
}
