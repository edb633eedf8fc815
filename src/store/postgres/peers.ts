import { sql } from "kysely";
import type { Db } from "../schema.ts";
import { lockKey } from "./presence.ts";

// A server's label is its connection's application_name, so it ends with the server and nothing is left to clear.

export interface Peers {
  labels: string[];
  /** The database's clock. */
  time: number;
}

/** The labels of the other servers on this ledger. `own`, of up to 40 characters, is shown to them in turn. */
export async function meetPeers(db: Db, schema: string, own?: string): Promise<Peers> {
  const prefix = `purser ${BigInt.asUintN(32, lockKey("write", schema)).toString(16)} `;
  if (own !== undefined) await sql`select set_config('application_name', ${prefix + own}, false)`.execute(db);
  const peers = await sql<{ name: string }>`select application_name as name from pg_stat_activity
    where datname = current_database() and pid <> pg_backend_pid() and starts_with(application_name, ${prefix})`.execute(
    db,
  );
  const now = await sql<{ time: number }>`select extract(epoch from clock_timestamp()) * 1000 as time`.execute(db);
  return { labels: peers.rows.map(({ name }) => name.slice(prefix.length)), time: Number(now.rows[0]?.time) };
}
