import pg from "pg";
import type { DatabaseServer } from "../../config/database-url.ts";
import { SECOND } from "../../core/clock.ts";
import { within } from "../../core/waiting.ts";
import { endsConnection } from "./faults.ts";
import { lockKey } from "./presence.ts";
import { TYPES, toParameter } from "./values.ts";

/** A writer that has died or hung loses the lock sooner than those behind it give up. */
const IDLE_WRITER_MS = 8 * SECOND;
const LOCK_WAIT_MS = 12 * SECOND;
const STATEMENT_MS = 15 * SECOND;
/** A machine that has gone without a word stops being present. A live one sends a heartbeat. */
const SILENCE_MS = 15 * SECOND;
/** Longer than any of the server's own limits, so only a server that cannot be heard meets it. */
export const ANSWER_MS = 17 * SECOND;
export const GREETING_MS = 5 * SECOND;
const MAX_NAMED_STATEMENTS = 200;

export class Unanswered extends Error {}

/** Tells one of the server's processes from a later one with the same id. */
interface Backend {
  pid: number;
  started: string;
}

type Client = pg.Client & { ref(): void; unref(): void };

/** One connection to the server, from its opening to its loss. */
export class Link {
  readonly #client: Client;
  readonly #names = new Map<string, string>();
  #backend: Backend | undefined;
  #lost: unknown;

  private constructor(server: DatabaseServer) {
    this.#client = new pg.Client({
      connectionString: server.url().href,
      application_name: "purser",
      connectionTimeoutMillis: GREETING_MS,
      types: TYPES,
    }) as Client;
    this.#client.on("error", (error) => this.drop(error));
  }

  static async open(server: DatabaseServer, session: string, previous?: Link): Promise<Link> {
    const link = new Link(server);
    try {
      await link.#client.connect();
      await link.#prepare(server, session, previous);
      return link;
    } catch (error) {
      link.drop(error);
      throw error;
    }
  }

  get isLost(): boolean {
    return this.#lost !== undefined;
  }

  /** Text with no parameters may be several statements, and gives the last one's result. */
  async query(text: string, parameters: readonly unknown[], waitMs: number, reuse = false): Promise<pg.QueryResult> {
    if (this.isLost) throw this.#lost;
    // An idle connection must not keep a program that uses the library from ending.
    this.#client.ref();
    try {
      const name = reuse && parameters.length > 0 ? this.#nameOf(text) : undefined;
      const result = await within(waitMs, this.#client.query({ text, name, values: parameters.map(toParameter) }));
      if (!result) throw new Unanswered(`it did not answer in ${waitMs / SECOND} seconds`);
      return Array.isArray(result) ? result.at(-1) : result;
    } catch (error) {
      if (endsConnection(error)) this.drop(error);
      throw error;
    } finally {
      this.#client.unref();
    }
  }

  drop(cause: unknown): void {
    this.#lost ??= cause;
    this.#client.connection.stream.destroy();
  }

  async close(): Promise<void> {
    if (!this.isLost) await within(SECOND, this.#client.end());
    this.drop(new Error("the connection was closed"));
  }

  async #prepare({ schema }: DatabaseServer, session: string, previous: Link | undefined): Promise<void> {
    // The lock is shared, since the server may not have noticed yet that this session's last connection has gone.
    const { rows } = await this.query(
      `set search_path = "${schema}"; set default_transaction_read_only = on;
      set lock_timeout = ${LOCK_WAIT_MS}; set statement_timeout = ${STATEMENT_MS};
      set idle_in_transaction_session_timeout = ${IDLE_WRITER_MS}; set idle_session_timeout = ${SILENCE_MS};
      set tcp_user_timeout = ${IDLE_WRITER_MS};
      select set_config('synchronous_commit', 'on', false) where current_setting('synchronous_commit') = 'off';
      select pg_advisory_lock_shared(${lockKey("session", session)});
      select pid, extract(epoch from backend_start)::text as started, current_setting('server_encoding') as encoding
        from pg_stat_activity where pid = pg_backend_pid()`,
      [],
      GREETING_MS,
    );
    if (rows[0].encoding !== "UTF8") throw new Error(`its encoding is ${rows[0].encoding}, and must be UTF8`);
    this.#backend = rows[0];
    const earlier = previous ? previous.#backend : undefined;
    if (!earlier) return;
    // That connection may still hold the write lock, or a name that this session has given up.
    await this.query(
      `select pg_terminate_backend(pid, ${SECOND}) from pg_stat_activity
        where pid = $1 and extract(epoch from backend_start)::text = $2`,
      [earlier.pid, earlier.started],
      GREETING_MS,
    );
  }

  /** A named statement is parsed once. */
  #nameOf(text: string): string | undefined {
    if (!this.#names.has(text) && this.#names.size < MAX_NAMED_STATEMENTS)
      this.#names.set(text, `s${this.#names.size}`);
    return this.#names.get(text);
  }
}
