import { accept } from "../core/errors.ts";
import { oneLine } from "../core/text.ts";
import { syncNow } from "../offline/sync/sync-now.ts";
import type { SyncReport } from "../offline/sync/sync-report.ts";
import { nobody } from "../purchase/caller.ts";
import { catchUp } from "../purchase/upkeep.ts";
import { interruption } from "./interrupted.ts";
import { type Ending, forOwner, type Reporting, report, table } from "./output.ts";
import { withContext } from "./with-purser.ts";

/** Exits 0 only if nothing failed and nothing is left. */
export function sync(options: Reporting): Promise<Ending> {
  return withContext(async (context) => {
    const synced = await syncNow(context, { ...nobody(), leaving: interruption() });
    if (!synced.ok) return synced;
    await catchUp(context);
    report(synced, options, describe);
    return accept(synced.value.failed + synced.value.remaining === 0 ? 0 : 1);
  });
}

function describe({ online, uploaded, failed, remaining, errors }: SyncReport): string[] {
  const rows = errors.map(({ transactionId, code, message }) => [oneLine(transactionId, 40), code, forOwner(message)]);
  if (uploaded + failed + remaining === 0) return ["The queue is empty."];
  return [
    `${online ? "Online" : "Offline"}: ${uploaded} sent, ${failed} failed, ${remaining} still queued.`,
    ...table(rows, "  "),
  ];
}
