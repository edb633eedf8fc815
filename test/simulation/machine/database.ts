import { createRequire } from "node:module";

// One real SQLite in memory serves every process of every run, so that each statement is prepared only once.

const Libsql = createRequire(import.meta.url)("libsql");
const sqlite = new Libsql(":memory:");
const statements = new Map();
const seedRows = new Map();

export function statement(sql) {
  if (!statements.has(sql)) statements.set(sql, sqlite.prepare(sql));
  return statements.get(sql);
}

/** A statement that failed may be left half run. */
export function forget(sql) {
  statements.delete(sql);
}

export const execute = (sql) => statement(sql).run([]);
export const select = (sql, ...parameters) => statement(sql).all(parameters);

/** Takes the database back to what it held at the first call, which must come straight after the migrations. */
export function resetDatabase() {
  if (seedRows.size === 0) {
    for (const { name } of select("select name from sqlite_master where type = 'table'"))
      seedRows.set(name, select(`select * from "${name}"`));
  }
  sqlite.exec("begin; pragma defer_foreign_keys = on");
  for (const [name, rows] of seedRows) {
    execute(`delete from "${name}"`);
    for (const row of rows.map(Object.values))
      statement(`insert into "${name}" values (${row.map(() => "?")})`).run(row);
  }
  sqlite.exec("commit");
}
