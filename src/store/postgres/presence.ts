import { createHash } from "node:crypto";
import type { Presence } from "../presence.ts";
import type { Db } from "../schema.ts";

/** The number of an advisory lock. Processes of different versions must agree on it. */
export function lockKey(...name: string[]): bigint {
  return createHash("sha256")
    .update(JSON.stringify(["purser", ...name]))
    .digest()
    .readBigInt64BE();
}

/**
 * An advisory lock for each session. Its connection takes it on opening and loses it on closing, so a session is
 * present whenever it can write, and again after a reconnect.
 */
export class ConnectionPresence implements Presence {
  readonly #firstName: string;
  #renamings = 0;

  constructor(session: string) {
    this.#firstName = session;
  }

  get session(): string {
    return `${this.#firstName}.${this.#renamings}`;
  }

  /** For a session that no longer knows which marks it has left. They all become a dead one's, and can be taken over. */
  rename(): void {
    this.#renamings++;
  }

  async isRunning(tx: Db, session: string): Promise<boolean> {
    if (session === this.session) return true;
    const { free } = await tx
      .selectNoFrom((eb) =>
        eb.fn<number>("pg_try_advisory_xact_lock", [eb.val(lockKey("session", session))]).as("free"),
      )
      .executeTakeFirstOrThrow();
    return !free;
  }

  async announce(): Promise<void> {}

  tidy(): void {}

  leave(): void {}
}
