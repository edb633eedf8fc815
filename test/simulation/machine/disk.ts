import { SECOND } from "../../../src/core/clock.ts";
import { execute, forget, statement } from "./database.ts";

const sqliteError = (code, message) => Object.assign(new Error(message), { code });
export const locked = () => sqliteError("SQLITE_BUSY", "database is locked");
const full = () => sqliteError("SQLITE_FULL", "database or disk is full");
const killed = () => sqliteError("SQLITE_MISUSE", "the database's process was killed");

/**
 * What lies between Purser's SQLite driver and the database. An unsynced commit is kept inside a real transaction that
 * stays open: the next synced commit makes it durable, as in a write-ahead log, and a power cut rolls it back.
 */
export class Disk {
  #run;
  /** The process that is inside a transaction. */
  #holder;
  #writing = false;
  #hasUnsynced = false;
  #hasEvents = false;
  #fullUntil = 0;
  #lockedUntil = 0;

  constructor(run) {
    this.#run = run;
  }

  connect(process) {
    let synced = true;
    const alive = () => {
      if (process.dead) throw killed();
    };
    return {
      exec: (sql) => {
        alive();
        const setting = sql.match(/pragma synchronous = (\w+)/)?.[1];
        if (setting) synced = setting === "full";
        else if (sql.startsWith("begin")) this.#begin(process, sql === "begin immediate");
        else if (sql === "commit") this.#commit(process, synced);
        else if (sql === "rollback") this.rollBack(process);
        else if (sql.startsWith("pragma wal_checkpoint")) this.sync();
        else throw new Error(`the simulation does not know "${sql}"`);
      },
      prepare: (sql) => {
        const isEvent = sql.startsWith('insert into "events"');
        return {
          all: (...parameters) => {
            alive();
            return use(sql, "all", parameters);
          },
          run: (...parameters) => {
            alive();
            this.#mayFail(process, "disk is full");
            this.#hasEvents ||= isEvent;
            return use(sql, "run", parameters);
          },
        };
      },
      close: () => {},
    };
  }

  /** Transactions take no time, so one that outlasts its step has waited for a timer or the network. */
  get isHeld() {
    return this.#holder !== undefined;
  }

  rollBack(process = this.#holder) {
    if (!process || this.#holder !== process) return;
    if (this.#writing && this.#hasUnsynced) {
      execute("rollback to work");
      execute("release work");
    } else if (this.#writing) execute("rollback");
    this.#holder = undefined;
  }

  sync() {
    if (this.#hasUnsynced) execute("commit");
    this.#hasUnsynced = false;
    this.#run.books.makeDurable();
  }

  losePower() {
    this.rollBack();
    if (!this.#hasUnsynced) return;
    execute("rollback");
    this.#hasUnsynced = false;
    this.#run.books.forgetUnsynced();
    this.#run.count("unsynced write undone");
  }

  #begin(process, writing) {
    // Waiting for the lock is what lets other processes in between two transactions of one call.
    if (this.#holder || (writing && this.#isLocked())) throw locked();
    if (writing) execute(this.#hasUnsynced ? "savepoint work" : "begin");
    this.#holder = process;
    this.#writing = writing;
    this.#hasEvents = false;
  }

  #isLocked() {
    const run = this.#run;
    const { now } = run.timeline;
    if (now < this.#lockedUntil) return true;
    if (run.strikes("a freeze takes the lock first")) {
      run.owner.cutIn();
      return true;
    }
    if (run.strikes("database is locked")) this.#lockedUntil = now + run.random.pick([1, 1, 25]);
    return now < this.#lockedUntil;
  }

  #commit(process, synced) {
    const run = this.#run;
    if (this.#writing) this.#mayFail(process, "disk is full at commit");
    this.#holder = undefined;
    if (!this.#writing) return;
    if (this.#hasUnsynced && !synced) execute("release work");
    this.#hasUnsynced = true;
    if (this.#hasEvents) run.books.readChanges(process);
    if (synced) this.sync();

    if (run.mayCrash(process, "crash after a commit")) throw killed();
    if (!run.strikes("commit lands, and reports an error")) return;
    run.mishaps += 1;
    throw sqliteError("SQLITE_IOERR", "disk I/O error");
  }

  #mayFail(process, fault) {
    const run = this.#run;
    if (run.mayCrash(process, "crash at a write")) throw killed();
    const { now } = run.timeline;
    if (run.strikes(fault)) this.#fullUntil = now + run.random.pick([0, 0, 20, 300, 3 * SECOND]);
    if (now > this.#fullUntil || run.healed) return;
    run.mishaps += 1;
    this.rollBack(process);
    throw full();
  }
}

function use(sql, method, parameters) {
  try {
    return statement(sql)[method](parameters);
  } catch (error) {
    forget(sql);
    throw error;
  }
}
