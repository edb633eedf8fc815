import { existsSync } from "node:fs";
import type { Home } from "../config/home.ts";
import { accept, Fault, type Result, refuse } from "../core/errors.ts";
import { signOfUse } from "../store/left-behind.ts";
import { type OldLedger, openOldLedger } from "../store/old-ledger.ts";
import { TAKE_LONG } from "../store/postgres/connection.ts";
import { copyTables } from "../store/postgres/copy-tables.ts";
import type { Db } from "../store/schema.ts";
import { storeIn } from "../store/store.ts";
import { type Audit, auditLedger } from "./audit.ts";

export interface Moved extends Pick<Audit, "payments" | "events" | "head"> {
  /** The rows of each table. Empty if an interrupted move had already copied them. */
  tables: Record<string, number>;
}

/** The file is closed to payments before the copy is committed, so that at no moment are there two budgets. */
export async function moveLedger(home: Home): Promise<Result<Moved>> {
  if (!home.server) {
    return refuse("bad_config", {
      message: "PURSER_DATABASE_URL is not set.",
      next: "Nothing was moved. Set it to the empty PostgreSQL database that is to have the ledger.",
    });
  }
  if (!existsSync(home.database)) {
    return refuse("not_found", {
      message: `There is no ledger at ${home.database}.`,
      next: "Nothing was moved. Check PURSER_HOME. A new ledger in PostgreSQL is made on first use.",
    });
  }
  const old = await openOldLedger(home.database);
  if (!old) {
    return refuse("blocked", {
      message: `Another process is using ${home.database}.`,
      next: "Nothing was moved. Stop every server, console and hub of this home, and run this again.",
    });
  }
  const store = storeIn(home, { forMove: true });
  try {
    const audit = await auditLedger(old.db);
    if (!audit.ok) {
      return refuse("storage_error", {
        message: `${home.database} is not whole. ${audit.problems[0]}`,
        next: "Nothing was moved. `purser audit`, without PURSER_DATABASE_URL, lists every problem.",
      });
    }
    const tables = await store.write((tx) => copy(old, audit, tx));
    if (!tables.ok) return tables;
    old.mark("done");
    return accept({ payments: audit.payments, events: audit.events, head: audit.head, tables: tables.value });
  } finally {
    await Promise.all([old.db.destroy(), store.close()]);
  }
}

async function copy(old: OldLedger, original: Audit, tx: Db): Promise<Result<Moved["tables"]>> {
  await tx.executeQuery(TAKE_LONG);
  const table = await signOfUse(tx);
  if (table) {
    if (old.interrupted && (await isThere(old, original, tx))) return accept({});
    return refuse("blocked", {
      message: `The PostgreSQL database is in use: it has ${table.replace("_", " ")}.`,
      next: "Nothing was moved. Two ledgers cannot be merged: name an empty database, or a new ?schema=.",
    });
  }

  const tables = await copyTables(old.db, tx);
  const { ok, head, problems } = await auditLedger(tx);
  if (!ok || head !== original.head) {
    throw new Fault("storage_error", {
      message: `The copy is not the same as the ledger. ${problems[0] ?? "Their heads differ."}`,
      next: "Nothing was moved, and the SQLite ledger is as it was.",
    });
  }
  old.mark("begun");
  return accept(tables);
}

/** The copy may have been used since, so it need only contain the original. */
async function isThere(old: OldLedger, { head }: Audit, tx: Db): Promise<boolean> {
  const first = (db: Db): Promise<{ digest: string } | undefined> =>
    db.selectFrom("hub_payments").select("digest").orderBy("seq").limit(1).executeTakeFirst();
  const hubPayment = await first(old.db);
  return (!hubPayment || hubPayment.digest === (await first(tx))?.digest) && (await auditLedger(tx, head)).ok;
}
