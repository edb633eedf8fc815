import { sql } from "kysely";
import { storeIn } from "../../src/store/store.ts";
import { gate } from "./sellers.ts";

/** Makes a kind of write, such as "insert on answers", fail as on a full disk. Returns the function that mends it. */
export async function breakWrites({ store, home }, write, when = "true") {
  const run = (text) => store.write((tx) => sql.raw(text).execute(tx));
  const trigger = `create trigger broken before ${write} for each row when (${when})`;
  await run(
    home.server
      ? `create function fail() returns trigger language plpgsql as 'begin raise disk_full; end';
        ${trigger} execute function fail()`
      : `${trigger} begin select raise(abort, 'database or disk is full'); end`,
  );
  return () => run(home.server ? "drop function fail cascade" : "drop trigger broken");
}

/** Takes the write lock from another connection. Returns the function that gives it up. */
export async function lockLedger({ home }) {
  const [other, locked, done] = [storeIn(home), gate(), gate()];
  const writing = other.write(() => {
    locked.open();
    return done.opened;
  });
  await locked.opened;
  return () => {
    done.open();
    return writing.finally(other.close);
  };
}
