import type { Compilable, CompiledQuery, Expression, QueryResult, ValueNode } from "kysely";
import type { Db } from "./schema.ts";

type Value = string | number | bigint | Uint8Array | null;

class Slot {
  readonly name: string;
  readonly row: number;

  constructor(name: string, row: number) {
    this.name = name;
    this.row = row;
  }
}

/**
 * A query that is built once and then only filled in. Building costs several times what running does, so every query
 * of a payment is one of these. `build` is handed stand-ins for the values: it may place them, and never look at them.
 */
export function prepared<Values extends Record<keyof Values, Value>, Row>(
  build: (db: Db, values: Values) => Compilable<Row>,
): (db: Db, values: Values) => Promise<QueryResult<Row>> {
  const byDialect = new Map<unknown, CompiledQuery<Row>>();
  return (db, values) => {
    const dialect = db.getExecutor().adapter.constructor;
    const query = byDialect.get(dialect) ?? build(db, slotsFor(values)).compile();
    byDialect.set(dialect, query);
    const parameters = query.parameters.map((slot) =>
      slot instanceof Slot ? values[slot.name as keyof Values] : slot,
    );
    return db.executeQuery({ ...query, parameters });
  };
}

/**
 * A constant in the SQL itself. As a parameter it would make SQLite plan the query anew at every run, to see whether a
 * partial index applies. Kysely's own `sql.lit` would load all of Kysely when the server starts.
 */
export function literal(value: string): Expression<string> {
  const node: ValueNode = { kind: "ValueNode", value, immediate: true };
  return { expressionType: undefined, toOperationNode: () => node };
}

function slotsFor<Values extends object>(values: Values, row = 0): Values {
  return Object.fromEntries(Object.keys(values).map((name) => [name, new Slot(name, row)])) as Values;
}

/** As `prepared`, for a statement that takes a few rows at once. It is built once for each number of them. */
export function preparedForRows<Row extends Record<keyof Row, Value>>(
  build: (db: Db, rows: Row[]) => Compilable,
): (db: Db, rows: readonly Row[]) => Promise<unknown> {
  const byDialect = new Map<unknown, CompiledQuery[]>();
  return (db, rows) => {
    const dialect = db.getExecutor().adapter.constructor;
    const byCount = byDialect.get(dialect) ?? [];
    byDialect.set(dialect, byCount);
    const query = byCount[rows.length] ?? build(db, rows.map(slotsFor)).compile();
    byCount[rows.length] = query;
    const parameters = query.parameters.map((slot) =>
      slot instanceof Slot ? rows[slot.row]?.[slot.name as keyof Row] : slot,
    );
    return db.executeQuery({ ...query, parameters });
  };
}
