import type { Compilable, CompiledQuery, QueryResult } from "kysely";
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
  let query: CompiledQuery<Row> | undefined;
  return (db, values) => {
    query ??= build(db, slotsFor(values)).compile();
    const parameters = query.parameters.map((slot) =>
      slot instanceof Slot ? values[slot.name as keyof Values] : slot,
    );
    return db.executeQuery({ ...query, parameters });
  };
}

function slotsFor<Values extends object>(values: Values): Values {
  return Object.fromEntries(Object.keys(values).map((name) => [name, new Slot(name)])) as Values;
}
