import { isoTime, SECOND } from "../core/clock.ts";
import { isObject } from "../core/json.ts";
import { within } from "../core/waiting.ts";
import type { HubOutcome, Synced, Validation } from "../protocols/hub.ts";
import { statementSchema } from "../spending/statement.ts";
import type { Db } from "../store/schema.ts";
import { checkStatement, checkUpload, type Proven } from "./check-upload.ts";
import { findEarlier, outcomeOf, paymentAt, type Standing } from "./payments.ts";
import { arrivalOf, type Intake, type Progress, record } from "./record.ts";
import type { Sender } from "./terminals.ts";

const ANSWER_WITHIN_MS = 8 * SECOND;

const NO_STRIPE_KEY = {
  code: "bad_config",
  message: "This payment is for Stripe, and the hub no longer has PURSER_STRIPE_KEY.",
};

export async function syncBatch(intake: Intake, sender: Sender, items: readonly unknown[]): Promise<Synced> {
  const { context, charger } = intake;
  const deadline = performance.now() + ANSWER_WITHIN_MS;
  const uploads = items.map((item) => checkUpload(item, sender));
  const recordAll = async (db: Db): Promise<Progress[]> => {
    const progress: Progress[] = [];
    for (const [index, upload] of uploads.entries()) {
      const recorded = upload.ok ? await record(db, intake, upload.value) : upload;
      progress.push(recorded.ok ? recorded.value : failed(items[index], recorded.error));
    }
    return progress;
  };

  const progress = await context.store.write(recordAll);
  const undecided = progress.flatMap((item) => item.undecided ?? []);
  if (charger && undecided.length > 0)
    await within(Math.max(0, deadline - performance.now()), charger.charge(undecided));

  const results: HubOutcome[] = [];
  for (const { outcome, undecided: seq } of progress) {
    if (seq === undefined) results.push(outcome);
    else if (!charger) results.push({ ...outcome, ...NO_STRIPE_KEY });
    else results.push(outcomeOf(await context.store.read((db) => paymentAt(db, seq))));
  }
  return { results, now: isoTime(context.clock()) };
}

export async function validate(intake: Intake, sender: Sender, proven: Proven): Promise<Validation> {
  const checked = checkStatement(proven, sender);
  if (!checked.ok) return invalid(checked.error);
  const earlier = await intake.context.store.snapshot((db) => findEarlier(db, checked.value));
  if (!earlier.ok) return invalid(earlier.error);
  const arrival = arrivalOf(intake, checked.value);
  return earlier.value || arrival.route ? { valid: true } : invalid(arrival);
}

function failed(item: unknown, { code, message }: { code: string; message: string }): Progress {
  const claimed = isObject(item) && isObject(item.statement) ? item.statement.transactionId : undefined;
  const transactionId = statementSchema.shape.transactionId.safeParse(claimed).data;
  return { outcome: { transactionId, status: "failed", code, message } };
}

function invalid({ code, message }: Pick<Standing, "code" | "message">): Validation {
  return { valid: false, code: code ?? undefined, message: message ?? undefined };
}
