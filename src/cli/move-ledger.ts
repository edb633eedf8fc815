import { moveLedger } from "../spending/move-ledger.ts";
import { type Ending, type Reporting, report } from "./output.ts";
import { withLedger } from "./with-purser.ts";

export function move(options: Reporting): Promise<Ending> {
  return withLedger(async ({ home }) =>
    report(await moveLedger(home), options, ({ payments, events, head }) => [
      `The ledger is now in ${home.server?.name}, whole. Payments: ${payments}. Events: ${events}.`,
      `Head: ${head}`,
      `${home.database} keeps its rows, and can no longer be paid from.`,
      "Set PURSER_DATABASE_URL wherever Purser runs.",
    ]),
  );
}
