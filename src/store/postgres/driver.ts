import type { DatabaseConnection, Driver, TransactionSettings } from "kysely";
import { SECOND } from "../../core/clock.ts";
import type { Connection } from "./connection.ts";

const HEARTBEAT_MS = 2 * SECOND;

/** Hands the connection to one caller at a time, in the order of asking, so a read sees the writes asked for before it. */
export class TurnTakingDriver implements Driver {
  readonly #connection: Connection;
  readonly #line: (() => void)[] = [];
  #taken = false;
  #heartbeat: NodeJS.Timeout | undefined;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  async init(): Promise<void> {
    this.#heartbeat = setInterval(() => this.#beat(), HEARTBEAT_MS).unref();
  }

  async acquireConnection(): Promise<DatabaseConnection> {
    const askedAt = performance.now();
    if (this.#taken) await new Promise<void>((resolve) => this.#line.push(resolve));
    this.#taken = true;
    this.#connection.askedAt = askedAt;
    return this.#connection;
  }

  async releaseConnection(): Promise<void> {
    const next = this.#line.shift();
    this.#taken = next !== undefined;
    next?.();
  }

  beginTransaction(_connection: DatabaseConnection, { accessMode }: TransactionSettings): Promise<void> {
    return accessMode === "read only" ? this.#connection.beginSnapshot() : this.#connection.beginWrite();
  }

  commitTransaction(): Promise<void> {
    return this.#connection.commit();
  }

  rollbackTransaction(): Promise<void> {
    return this.#connection.rollback();
  }

  async destroy(): Promise<void> {
    clearInterval(this.#heartbeat);
    await this.acquireConnection();
    await this.#connection.close().finally(() => this.releaseConnection());
  }

  async #beat(): Promise<void> {
    if (this.#taken) return;
    await this.acquireConnection();
    await this.#connection.beat().finally(() => this.releaseConnection());
  }
}
