import { cancelVoucher } from "../offline/vouchers/cancel-voucher.ts";
import { type Ending, type Reporting, report } from "./output.ts";
import { withContext } from "./with-purser.ts";

export function cancel(reference: string, options: Reporting): Promise<Ending> {
  return withContext(async (context) =>
    report(await cancelVoucher(context, reference.trim()), options, ({ payment }) => [
      `The voucher for ${payment.amount} USDC can no longer be spent: ${payment.reason}. Its hold is freed.`,
      ...(payment.transaction ? [`Transaction: ${payment.transaction}`] : []),
    ]),
  );
}
