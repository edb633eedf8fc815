import { exportBatch, type WrittenBatch } from "../hub/export-batch.ts";
import { type Ending, type Reporting, report } from "./output.ts";
import { withContext } from "./with-purser.ts";

export function exportTo(file: string, options: Reporting): Promise<Ending> {
  return withContext(async (context) =>
    report(await exportBatch(context, file), options, ({ batches, remaining }) => [
      ...(batches.length > 0 ? batches.flatMap(describe) : ["No payment is waiting, so no file was written."]),
      ...(remaining > 0 ? [`Still waiting: ${remaining}. Export again for the next batch.`] : []),
    ]),
  );
}

function describe({ batchId, file, count, totals, resumed }: WrittenBatch): string[] {
  const sums = Object.entries(totals).map(([currency, amount]) => `${amount} ${currency}`);
  return [
    `${file} holds ${batchId}: ${count} ${count === 1 ? "payment" : "payments"}, ${sums.join(", ")}.`,
    ...(resumed ? ["An interrupted export began this batch. Make sure that the acquirer gets it only once."] : []),
    "The file has the only copy of their card tokens.",
  ];
}
