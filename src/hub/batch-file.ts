import { readdirSync, readFileSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { isoTime } from "../core/clock.ts";
import { systemCode } from "../core/errors.ts";
import { formatMoney, type Money } from "../core/money.ts";
import type { Statement } from "../spending/statement.ts";
import type { HubBatchRow } from "../store/hub-schema.ts";
import { moneyOf } from "./check-upload.ts";
import type { HubPayment } from "./payments.ts";

const VERSION = 1;
const DRAFT_SUFFIX = /^\.[0-9a-f-]{36}\.tmp$/;

export type OpenedPayment = HubPayment & { cardToken: string };

/** The same bytes for the same batch, so that a file left by a crash can be recognised. */
export function batchText(batch: HubBatchRow, payments: readonly OpenedPayment[]): string {
  const content = {
    version: VERSION,
    batchId: batch.id,
    createdAt: isoTime(batch.created_at),
    count: payments.length,
    totals: totalsOf(payments),
    payments: payments.map(lineOf),
  };
  return `${JSON.stringify(content, null, 2)}\n`;
}

export function totalsOf(payments: readonly HubPayment[]): Record<string, string> {
  const sums = new Map<string, Money>();
  for (const payment of payments) {
    const money = moneyOf(payment);
    if (!money.ok) throw new Error(money.error.message);
    const { units, asset } = money.value;
    sums.set(asset.code, { units: units + (sums.get(asset.code)?.units ?? 0n), asset });
  }
  return Object.fromEntries([...sums].map(([code, sum]) => [code, formatMoney(sum)]));
}

export function fileHolds(path: string, text: string): boolean {
  return unlessMissing(() => readFileSync(path, "utf8")) === text;
}

/** A kill can leave the draft of a batch file, with card tokens in it. */
export function removeDrafts(path: string): void {
  const [folder, name] = [dirname(path), basename(path)];
  for (const entry of unlessMissing(() => readdirSync(folder)) ?? []) {
    if (entry.startsWith(name) && DRAFT_SUFFIX.test(entry.slice(name.length))) rmSync(join(folder, entry));
  }
}

function unlessMissing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "EISDIR"].includes(systemCode(error) ?? "")) return undefined;
    throw error;
  }
}

function lineOf({ statement, amount, currency, cardToken }: OpenedPayment): object {
  const { transactionId, terminalId, merchantId, siteId, createdAt, paymentMethod, customerId }: Statement =
    JSON.parse(statement);
  return {
    transactionId,
    terminalId,
    merchantId,
    siteId,
    amount,
    currency,
    cardToken,
    createdAt,
    paymentMethod,
    customerId,
  };
}
