import { renderUnicodeCompact } from "uqr";
import { type BalanceReport, reportBalance } from "../purchase/balance-report.ts";
import { type Ending, type Reporting, report, table } from "./output.ts";
import { withContext } from "./with-purser.ts";

export function show(options: Reporting): Promise<Ending> {
  return withContext(async (context) =>
    report(await reportBalance(context), options, ({ accounts }) =>
      accounts.length === 0
        ? ["There is no wallet yet. Run `purser wallet create`, or `purser wallet import`."]
        : accounts.flatMap((account, index) => [...(index > 0 ? [""] : []), ...describe(account)]),
    ),
  );
}

function describe({
  address,
  network,
  balance,
  online,
  asOf,
  fund,
  note,
}: BalanceReport["accounts"][number]): string[] {
  const amount = balance === null ? "not known" : `${balance} USDC${online ? "" : `, as of ${asOf}`}`;
  const facts = table([
    ["Address", address],
    ["Network", network],
    ["Balance", amount],
  ]);
  return [...facts, ...(fund ? ["", qrCode(address), ""] : []), ...[note, fund].filter((line) => line !== undefined)];
}

export function qrCode(address: string): string {
  return renderUnicodeCompact(address, { border: 2 });
}
