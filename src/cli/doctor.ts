import { accept } from "../core/errors.ts";
import { examine } from "../purchase/examine.ts";
import { type Ending, forOwner, type Reporting, report, table } from "./output.ts";
import { withPurser } from "./with-purser.ts";

const MARKS = { ok: "ok", warning: "warn", failure: "FAIL" } as const;

export function doctor(options: Reporting): Promise<Ending> {
  return withPurser(async (purser) => {
    const checks = await examine(purser);
    const ok = checks.every((check) => check.status !== "failure");
    report(accept({ ok, checks }), options, () =>
      table(
        checks.flatMap(({ status, name, message, next }) => [
          [MARKS[status], name, message],
          ...(next ? [["", "", forOwner(next)]] : []),
        ]),
      ),
    );
    return accept(ok ? 0 : 1);
  });
}
