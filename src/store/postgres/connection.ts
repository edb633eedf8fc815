import { CompiledQuery, type DatabaseConnection, type QueryResult } from "kysely";
import type pg from "pg";
import type { DatabaseServer } from "../../config/database-url.ts";
import { HOUR, MINUTE } from "../../core/clock.ts";
import { knownFormat } from "../database.ts";
import { commitInDoubt, faultOf } from "./faults.ts";
import { ANSWER_MS, GREETING_MS, Link, Unanswered } from "./link.ts";
import { type ConnectionPresence, lockKey } from "./presence.ts";

const LONG_STATEMENT_MS = HOUR;
const LONG_PAUSE = `set local idle_in_transaction_session_timeout = ${MINUTE}`;

/** For the rest of a transaction that migrates or copies a whole ledger. */
export const TAKE_LONG = CompiledQuery.raw(`set local statement_timeout = ${LONG_STATEMENT_MS}; ${LONG_PAUSE}`);

/** A process's one connection, made again whenever it is lost. Its callers take turns, as they do on SQLite. */
export class Connection implements DatabaseConnection {
  /** Once the tables are there. A newer Purser on another machine may migrate them at any time. */
  checksFormat = false;
  /** When the caller whose turn it is got in line. */
  askedAt = 0;
  readonly #server: DatabaseServer;
  readonly #presence: ConnectionPresence;
  #link: Link | undefined;
  #transaction: { link: Link; writes: boolean; long: boolean } | undefined;
  /** Those who were in line during a failure share it, and do not each wait for one of their own. */
  readonly #failures = new Map<"connect" | "lock", { at: number; error: unknown }>();

  constructor(server: DatabaseServer, presence: ConnectionPresence) {
    this.#server = server;
    this.#presence = presence;
  }

  async executeQuery<Row>({ sql, parameters }: CompiledQuery): Promise<QueryResult<Row>> {
    const open = this.#transaction;
    if (open && sql === TAKE_LONG.sql) open.long = true;
    const { rows, rowCount, command } = await this.#explained(
      open
        ? open.link.query(sql, parameters, open.long ? LONG_STATEMENT_MS : ANSWER_MS, !open.long)
        : this.#repeatable(sql, parameters),
    );
    return { rows, numAffectedRows: command === "SELECT" ? undefined : BigInt(rowCount ?? 0) };
  }

  streamQuery(): never {
    throw new Error("queries are read in batches, not streamed");
  }

  beginSnapshot(): Promise<void> {
    return this.#begin(`begin isolation level repeatable read, read only; ${LONG_PAUSE}`, false);
  }

  /** Each statement after the lock sees all that the writer before it committed, which a stricter level would hide. */
  beginWrite(): Promise<void> {
    const lock = `select pg_advisory_xact_lock(${lockKey("write", this.#server.schema)})`;
    return this.#sharing("lock", () => this.#begin(`begin isolation level read committed, read write; ${lock}`, true));
  }

  async commit(): Promise<void> {
    const open = this.#transaction;
    if (!open) throw new Error("there is no transaction to commit");
    const couldArrive = open.writes && !open.link.isLost;
    try {
      const { command } = await open.link.query("commit", [], open.long ? LONG_STATEMENT_MS : ANSWER_MS);
      if (command !== "COMMIT") throw new Error("it rolled the transaction back");
    } catch (error) {
      if (!couldArrive || !open.link.isLost) throw faultOf(error, this.#server);
      // If a hold was kept, nobody is sending it, and a retry on any machine must be able to see that at once.
      this.#presence.rename();
      await this.#connected().catch(() => {});
      throw commitInDoubt(error, this.#server);
    } finally {
      this.#transaction = undefined;
    }
  }

  async rollback(): Promise<void> {
    const link = this.#transaction?.link;
    this.#transaction = undefined;
    await abandon(link);
  }

  /** Keeps this session present, and makes it present again after a loss. */
  async beat(): Promise<void> {
    await this.#repeatable("select 1", [], GREETING_MS).catch(() => {});
  }

  async close(): Promise<void> {
    await this.#link?.close();
  }

  async #begin(text: string, writes: boolean): Promise<void> {
    try {
      const { rows } = await this.#repeatable(
        this.checksFormat ? `${text}; select version from purser_format` : text,
        [],
      );
      if (this.checksFormat) knownFormat(rows[0]?.version ?? 0, this.#server.name);
      this.#transaction = this.#link && { link: this.#link, writes, long: false };
    } catch (error) {
      await abandon(this.#link);
      throw faultOf(error, this.#server);
    }
  }

  /** For what changes nothing. A connection that was lost while idle shows it only now, and gets one successor. */
  async #repeatable(text: string, parameters: readonly unknown[], waitMs = ANSWER_MS): Promise<pg.QueryResult> {
    const link = await this.#connected();
    try {
      return await link.query(text, parameters, waitMs, true);
    } catch (error) {
      if (!link.isLost || error instanceof Unanswered) throw error;
      return (await this.#connected()).query(text, parameters, waitMs, true);
    }
  }

  async #connected(): Promise<Link> {
    if (!this.#link || this.#link.isLost)
      this.#link = await this.#sharing("connect", () => Link.open(this.#server, this.#presence.session, this.#link));
    return this.#link;
  }

  async #sharing<T>(step: "connect" | "lock", attempt: () => Promise<T>): Promise<T> {
    const failure = this.#failures.get(step);
    if (failure && failure.at > this.askedAt) throw failure.error;
    try {
      return await attempt();
    } catch (error) {
      this.#failures.set(step, { at: performance.now(), error });
      throw error;
    }
  }

  async #explained<T>(work: Promise<T>): Promise<T> {
    try {
      return await work;
    } catch (error) {
      throw faultOf(error, this.#server);
    }
  }
}

/** Never rejects: closing the connection rolls back too, and the first error is the one to report. */
async function abandon(link: Link | undefined): Promise<void> {
  await link?.query("rollback", [], GREETING_MS).catch((error: unknown) => link.drop(error));
}
