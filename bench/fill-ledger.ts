import { DAY } from "../src/core/clock.ts";
import { openSqlite } from "../src/store/sqlite.ts";

const DAYS = 365;
const SERVICES = 50;
const ENDPOINTS = 500;

/**
 * Copies a ledger's one payment, with its events, over a year up to today, and adds up the totals.
 * The copies' hashes are the original's, so the ledger is as large as a real one and would fail an audit.
 */
export function fillLedger(database: string, count: number): void {
  const db = openSqlite(database);
  const numbers = `with recursive numbers(n) as (select 1 union all select n + 1 from numbers where n < ${count})`;
  const [id, time] = ["printf('pay_%032x', n)", `${Date.now()} - (${count} - n) * ${Math.floor((DAYS * DAY) / count)}`];
  const host = `'api' || (n % ${SERVICES}) || '.example.com'`;
  const endpoint = `${host} || '/v1/' || (n % ${ENDPOINTS})`;

  function copy(table: string, changes: Record<string, string>): void {
    const columns = db.prepare(`select name from pragma_table_info('${table}')`).all([]) as { name: string }[];
    db.exec(`create temp table original as select * from ${table}; ${numbers}
      insert into ${table} select ${columns.map(({ name }) => changes[name] ?? name).join(", ")} from numbers cross join original;
      drop table original`);
  }

  function addUp(scope: string, subject: string): void {
    db.exec(`${numbers} insert into totals
      select 'test', '${scope}', date((${time}) / 1000, 'unixepoch') as day, ${subject} as subject, count(*) * 100000, 0, count(*)
      from numbers group by day, subject
      on conflict do update set spent = spent + excluded.spent, payments = payments + excluded.payments`);
  }

  db.exec("pragma synchronous = off; pragma cache_size = -500000; begin immediate");
  copy("payments", {
    id,
    created_at: time,
    url: `'https://' || ${endpoint}`,
    transaction_id: "'0x' || hex(randomblob(32))",
  });
  copy("events", { seq: "n * 3 + seq", payment_id: id, at: time });
  for (const [scope, subject] of Object.entries({ day: "''", agent: "'default'", service: host, endpoint }))
    addUp(scope, subject);
  db.exec("commit; pragma wal_checkpoint(truncate)");
  db.close();
}
