import { accessSync, constants, existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { accept, Fault, messageOf, type Refusal, type Result, refuse, systemCode } from "../core/errors.ts";
import type { Context } from "../purchase/purser.ts";
import { newId } from "../spending/ledger.ts";
import type { HubBatchRow } from "../store/hub-schema.ts";
import { prepared } from "../store/prepared.ts";
import { createFile } from "../store/private-files.ts";
import type { Terminal } from "../wallet/terminal.ts";
import { batchText, fileHolds, type OpenedPayment, removeDrafts, totalsOf } from "./batch-file.ts";
import { sealLabel } from "./payments.ts";

// Payments join a batch, then its file is written, then their tokens are erased. Each step is on disk before the
// next, so a crash leaves a batch that the next export finishes under the same id.

const MAX_BATCH_PAYMENTS = 25_000;
const ANOTHER_EXPORT = { message: "Another export is running.", next: "Try again when it has ended." };

export interface WrittenBatch {
  batchId: string;
  file: string;
  count: number;
  totals: Record<string, string>;
  /** An earlier export began this batch and did not finish. */
  resumed: boolean;
}

export interface Exported {
  /** None if nothing was waiting. Two if an interrupted export's file was found whole, somewhere else. */
  batches: WrittenBatch[];
  /** Payments that are still in no file. */
  remaining: number;
}

interface Batch {
  row: HubBatchRow;
  payments: OpenedPayment[];
  resumed: boolean;
}

const joinBatch = prepared((db, { seq, id }: { seq: number; id: string }) =>
  db.updateTable("hub_payments").set({ batch_id: id }).where("seq", "=", seq).where("batch_id", "is", null),
);

export async function exportBatch(context: Context, path: string): Promise<Result<Exported>> {
  if (!context.store.exists()) return accept({ batches: [], remaining: 0 });
  const keys = await context.terminal();
  if (!keys.ok) return keys;
  const unlock = await context.store.tryLock("hub-export");
  if (!unlock) return refuse("blocked", ANOTHER_EXPORT);
  try {
    const batches = await exportAlone(context, keys.value, resolve(path));
    return batches.ok ? accept({ batches: batches.value, remaining: await countWaiting(context) }) : batches;
  } finally {
    await unlock();
  }
}

async function exportAlone(context: Context, keys: Terminal, file: string): Promise<Result<WrittenBatch[]>> {
  const interrupted = await findInterrupted(context, keys);
  if (!interrupted.ok) return interrupted;
  const earlier = interrupted.value;
  const whole = earlier && fileHolds(earlier.row.file, batchText(earlier.row, earlier.payments));
  if (whole && earlier.row.file === file) return accept([await finish(context, earlier)]);

  const unusable = whyUnusable(file);
  if (unusable) return unusable;
  const next = earlier && !whole ? accept(await redirect(context, earlier, file)) : await begin(context, keys, file);
  if (!next.ok) return next;
  const unwritten = next.value && writeBatch(next.value);
  if (unwritten) return unwritten;

  const written = [whole && earlier, next.value].filter((batch) => typeof batch === "object");
  return accept(await Promise.all(written.map((batch) => finish(context, batch))));
}

async function findInterrupted(context: Context, keys: Terminal): Promise<Result<Batch | undefined>> {
  const row = await context.store.read((db) =>
    db.selectFrom("hub_batches").selectAll().where("written_at", "is", null).orderBy("id").executeTakeFirst(),
  );
  if (!row) return accept(undefined);
  removeDrafts(row.file);
  const payments = await openPayments(context, keys, row.id);
  return payments.ok ? accept({ row, payments: payments.value, resumed: true }) : payments;
}

async function begin(context: Context, keys: Terminal, file: string): Promise<Result<Batch | undefined>> {
  const payments = await openPayments(context, keys, null);
  if (!payments.ok) return payments;
  if (payments.value.length === 0) return accept(undefined);
  const row = { id: newId("batch"), file, created_at: context.clock(), written_at: null };
  await context.store.write(async (db) => {
    await db.insertInto("hub_batches").values(row).execute();
    for (const { seq } of payments.value) {
      // The lock ends with its connection, so another machine's export may have got in.
      if (!(await joinBatch(db, { seq, id: row.id })).numAffectedRows) throw new Fault("blocked", ANOTHER_EXPORT);
    }
  });
  return accept({ row, payments: payments.value, resumed: false });
}

async function redirect({ store }: Context, batch: Batch, file: string): Promise<Batch> {
  await store.write((db) => db.updateTable("hub_batches").set({ file }).where("id", "=", batch.row.id).execute());
  return { ...batch, row: { ...batch.row, file } };
}

function writeBatch({ row, payments }: Batch): Refusal | undefined {
  try {
    return createFile(row.file, batchText(row, payments)) ? undefined : alreadyThere(row.file);
  } catch (error) {
    return cannotWrite(row.file, error);
  }
}

async function finish({ store, clock }: Context, { row, payments, resumed }: Batch): Promise<WrittenBatch> {
  await store.write(async (db) => {
    await db.updateTable("hub_batches").set({ written_at: clock() }).where("id", "=", row.id).execute();
    await db
      .updateTable("hub_payments")
      .set({ sealed: null })
      .where("route", "=", "export")
      .where("batch_id", "=", row.id)
      .execute();
  });
  await store.scrub();
  return { batchId: row.id, file: row.file, count: payments.length, totals: totalsOf(payments), resumed };
}

/** Those of one batch, or with null those of none. */
async function openPayments(
  { store, home }: Context,
  keys: Terminal,
  batchId: string | null,
): Promise<Result<OpenedPayment[]>> {
  const rows = await store.read((db) =>
    db
      .selectFrom("hub_payments")
      .selectAll()
      .where("route", "=", "export")
      .where("batch_id", batchId === null ? "is" : "=", batchId)
      .orderBy("seq")
      .limit(MAX_BATCH_PAYMENTS)
      .execute(),
  );
  const opened = rows.flatMap((row) => {
    const cardToken = keys.unseal(row.sealed ?? "", sealLabel(row));
    return cardToken ? [{ ...row, cardToken }] : [];
  });
  // Tokens that cannot be opened hold up no others, but a batch that has begun must not change.
  if (opened.length === rows.length || (batchId === null && opened.length > 0)) return accept(opened);
  return refuse("bad_config", {
    message: `${home.terminal} does not open ${rows.length - opened.length} of the hub's card tokens.`,
    next: "Nothing was exported. Restore the terminal.json that the hub had when they arrived.",
  });
}

async function countWaiting({ store }: Context): Promise<number> {
  const { count } = await store.read((db) =>
    db
      .selectFrom("hub_payments")
      .select(({ fn }) => fn.countAll<number>().as("count"))
      .where("route", "=", "export")
      .where("sealed", "is not", null)
      .executeTakeFirstOrThrow(),
  );
  return count;
}

function whyUnusable(file: string): Refusal | undefined {
  if (existsSync(file)) return alreadyThere(file);
  try {
    accessSync(dirname(file), constants.W_OK);
    return undefined;
  } catch (error) {
    return cannotWrite(file, error);
  }
}

function alreadyThere(file: string): Refusal {
  return refuse("invalid_input", { message: `${file} already exists.`, next: "It was not changed. Name a new file." });
}

function cannotWrite(file: string, error: unknown): Refusal {
  return refuse("storage_error", {
    message: `${file} cannot be written: ${systemCode(error) ?? messageOf(error)}.`,
    next: "No payment was lost. Export again, to a folder that exists and has room.",
  });
}
