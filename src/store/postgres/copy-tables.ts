import { type RawBuilder, sql } from "kysely";
import type { Db } from "../schema.ts";

const BATCH = 500;
/** A stored answer may be many megabytes. */
const BATCH_WITH_BLOBS = 8;

interface Column {
  name: string;
  type: string;
}

/** Replaces each PostgreSQL table's rows with those of its SQLite namesake. Returns how many each has. */
export async function copyTables(source: Db, tx: Db): Promise<Record<string, number>> {
  const { rows: tables } = await sql<{ name: string }>`select name from sqlite_master
    where type = 'table' and name not glob 'sqlite_*' and name not glob 'kysely_*' order by rowid`.execute(source);
  const counts: Record<string, number> = {};
  for (const { name } of tables) {
    await sql`delete from ${sql.id(name)}`.execute(tx);
    await copyRows(source, tx, name);
    await continueNumbering(tx, name);
    await sql`analyze ${sql.id(name)}`.execute(tx);
    counts[name] = await countRows(tx, name);
    if (counts[name] !== (await countRows(source, name))) throw new Error(`the copy of ${name} lacks rows`);
  }
  return counts;
}

async function countRows(db: Db, table: string): Promise<number> {
  const { rows } = await sql<{ count: number }>`select count(*) as count from ${sql.id(table)}`.execute(db);
  return rows[0]?.count ?? 0;
}

async function copyRows(source: Db, tx: Db, table: string): Promise<void> {
  const { rows: columns } =
    await sql<Column>`select name, lower(type) as type from pragma_table_info(${table})`.execute(source);
  const size = columns.some(({ type }) => type === "blob") ? BATCH_WITH_BLOBS : BATCH;
  for (let after = Number.MIN_SAFE_INTEGER; ; ) {
    const { rows } = await sql<Record<string, unknown>>`select rowid as _place, ${sql.join(columns.map(exactly))}
      from ${sql.id(table)} where rowid > ${after} order by rowid limit ${sql.lit(size)}`.execute(source);
    if (rows.length === 0) return;
    const tuples = rows.map((row) => sql`(${sql.join(columns.map(({ name, type }) => toValue(row[name], type)))})`);
    await sql`insert into ${sql.id(table)} (${sql.join(columns.map(({ name }) => sql.id(name)))})
      values ${sql.join(tuples)}`.execute(tx);
    after = Number(rows.at(-1)?._place);
  }
}

/** Drivers round large integers, and may end a text at its first NUL. */
function exactly({ name, type }: Column): RawBuilder<unknown> {
  const form = type === "text" ? "blob" : type.includes("int") ? "text" : undefined;
  return form ? sql`cast(${sql.id(name)} as ${sql.raw(form)}) as ${sql.id(name)}` : sql.id(name);
}

function toValue(read: unknown, type: string): unknown {
  const bytes = read instanceof ArrayBuffer ? new Uint8Array(read) : read;
  if (!(bytes instanceof Uint8Array)) return read;
  return type === "text" ? Buffer.from(bytes).toString() : Buffer.from(bytes);
}

async function continueNumbering(tx: Db, table: string): Promise<void> {
  const { rows } = await sql<{ name: string }>`select attname as name from pg_attribute
    where attrelid = quote_ident(${table})::regclass and attidentity <> ''`.execute(tx);
  for (const { name } of rows) {
    await sql`select setval(pg_get_serial_sequence(quote_ident(${table}), ${name}), max(${sql.id(name)}))
      from ${sql.id(table)} having max(${sql.id(name)}) > 0`.execute(tx);
  }
}
