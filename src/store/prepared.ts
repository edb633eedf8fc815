import type { Compilable, CompiledQuery, Expression, QueryResult, ValueNode } from "kysely";
import type { Db } from "./schema.ts";

type Value = string | number | bigint | Uint8Array | null;

class Slot {
  readonly name: string;

  constructor(name: string) {
    this.name = name;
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

function slotsFor<Values extends object>(values: Values): Values {
  return Object.fromEntries(Object.keys(values).map((name) => [name, new Slot(name)])) as Values;
}
