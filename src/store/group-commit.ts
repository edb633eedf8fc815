import { setImmediate as nextTurn } from "node:timers/promises";
import type { CompiledQuery } from "kysely";
import type { Work } from "./engine.ts";
import type { Db } from "./schema.ts";

/** So that other processes get their turn at the lock. */
const MAX_GROUP = 64;

const [SAVEPOINT, RELEASE, ROLL_BACK] = ["savepoint", "release savepoint", "rollback to savepoint"].map(
  (verb): CompiledQuery => {
    const sql = `${verb} one_write`;
    return {
      sql,
      parameters: [],
      query: { kind: "RawNode", sqlFragments: [sql], parameters: [] },
      queryId: { queryId: verb },
    };
  },
) as [CompiledQuery, CompiledQuery, CompiledQuery];

type Transact = (work: Work<void>, synced: boolean) => Promise<void>;

interface Write {
  synced: boolean;
  run: Work<void>;
  /** Tells its caller, once the group has ended. */
  committed(): void;
  failed(error: unknown): void;
}

/**
 * Writes that are asked for in one turn of the event loop share a transaction, and so one wait for the disk. They run
 * one after another, each sees those before it, one that fails is undone alone, and none resolves before the commit.
 */
export class GroupCommit {
  readonly #transact: Transact;
  #waiting: Write[] = [];

  constructor(transact: Transact) {
    this.#transact = transact;
  }

  write<T>(work: Work<T>, synced: boolean): Promise<T> {
    return new Promise((resolve, reject) => {
      let result: T;
      const run = async (tx: Db): Promise<void> => {
        result = await work(tx);
      };
      const count = this.#waiting.push({ synced, run, committed: () => resolve(result), failed: reject });
      if (count === MAX_GROUP) this.flush();
      else if (count === 1) void nextTurn().then(() => this.flush());
    });
  }

  /** Puts what waits in line for the connection, ahead of whoever asks next. */
  flush(): void {
    const group = this.#waiting;
    if (group.length === 0) return;
    this.#waiting = [];
    const [only] = group;
    const work: Work<void> = only && group.length === 1 ? only.run : (tx) => runEach(tx, group);
    this.#transact(
      work,
      group.some(({ synced }) => synced),
    ).then(
      () => {
        for (const write of group) write.committed();
      },
      (error: unknown) => {
        for (const write of group) write.failed(error);
      },
    );
  }
}

async function runEach(tx: Db, group: readonly Write[]): Promise<void> {
  for (const write of group) {
    await tx.executeQuery(SAVEPOINT);
    try {
      await write.run(tx);
    } catch (error) {
      // A full disk or a lost connection has ended the whole transaction, and is what all must hear of.
      await tx.executeQuery(ROLL_BACK).catch(() => Promise.reject(error));
      write.failed(error);
    }
    await tx.executeQuery(RELEASE);
  }
}
