import { renderUnicodeCompact } from "uqr";
import { reportBalance } from "../purchase/balance-report.ts";
import { type Ending, type Reporting, report, table } from "./output.ts";
import { withContext } from "./with-purser.ts";

export function show(options: Reporting): Promise<Ending> {
  return withContext(async (context) =>
    report(await reportBalance(context), options, ({ address, network, balance, online, asOf, fund = "", note }) => {
      if (!address) return ["There is no wallet yet. Run `purser wallet create`, or `purser wallet import`."];
      const amount = balance === null ? "not known" : `${balance} USDC${online ? "" : `, as of ${asOf}`}`;
      const facts = table([
        ["Address", address],
        ["Network", network],
        ["Balance", amount],
      ]);
      return [...facts, "", qrCode(address), "", fund, ...(note ? [note] : [])];
    }),
  );
}

export function qrCode(address: string): string {
  return renderUnicodeCompact(address, { border: 2 });
}
