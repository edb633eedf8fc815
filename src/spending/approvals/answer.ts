import { accept, type Result, refuse } from "../../core/errors.ts";
import type { Db } from "../../store/schema.ts";
import { grantLimits } from "./limit-requests.ts";
import { type Approval, conclude, lapsesAt, viewOfApproval } from "./questions.ts";

const WHY_CLOSED = {
  used: "was approved, and has been used",
  denied: "was denied",
  lapsed: "has lapsed",
  replaced: "was replaced by a newer one",
};

/** The owner's word. No tool reaches this. A yes can be taken back until it is used, and saying the same twice is no error. */
export async function answerApproval(tx: Db, id: string, yes: boolean, now: number): Promise<Result<Approval>> {
  const row = await tx.selectFrom("approvals").selectAll().where("id", "=", id).executeTakeFirst();
  if (!row)
    return refuse("not_found", {
      message: "Nothing with this id has asked for approval.",
      next: "`purser approve` with no id lists what waits.",
    });

  const { state } = row;
  if (state === "waiting" || state === "approved") {
    if (now >= lapsesAt(row)) {
      await conclude(tx, row, "lapsed", now);
      return closed("lapsed");
    }
    if (yes && state === "approved") return accept(await viewOfApproval(tx, row));
    const approval = await conclude(tx, row, yes ? "approved" : "denied", now);
    if (yes && row.kind === "limit") await grantLimits(tx, row, now);
    if (yes && row.kind === "card") await (await import("../issued-cards/change.ts")).grantCardChange(tx, row, now);
    return accept(approval);
  }
  return state === "denied" && !yes ? accept(await viewOfApproval(tx, row)) : closed(state);
}

function closed(state: keyof typeof WHY_CLOSED): Result<never> {
  return refuse("payment_closed", {
    message: `This request ${WHY_CLOSED[state]}.`,
    next: "Nothing was changed. `purser approve` with no id lists what waits.",
  });
}
