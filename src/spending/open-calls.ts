import { type Clock, MINUTE } from "../core/clock.ts";
import type { HeaderMap } from "../net/message.ts";
import type { Route } from "../net/redirects.ts";
import type { Presence } from "../store/presence.ts";
import type { Db, OpenCallRow } from "../store/schema.ts";
import { unlessCommitted } from "../store/undo.ts";
import { KEEP_ANSWERS_MS } from "./answers.ts";
import type { Scope } from "./find-payments.ts";
import { deleteAnswered, insertCall, markAnswered, selectCandidates } from "./open-call-queries.ts";
import type { Payment } from "./payment.ts";
import { isVoid, type Status } from "./status.ts";

/** How long after its last try a call without a key still counts as a retry. */
export const RETRY_WINDOW_MS = 10 * MINUTE;
/** How long a seller has to answer a paid request. */
export const PAID_REQUEST_TIMEOUT_MS = 5 * MINUTE;
/** No caller waits this long, so a session that still says so is stuck. */
const MAX_AWAITED_MS = MINUTE;

/** Everything that is needed to send the same signature again, except the caller's own headers and body. */
export interface Dispatch {
  route: Route;
  /** Spendable. */
  headers: HeaderMap;
  /** The signature inside them, so that it can be hidden where a seller echoes it. */
  secrets: readonly string[];
  /** Where the seller sent the paid request on to. It may take a signature only once, and still serve that place. */
  result?: Route;
}

/** Why a try brought no answer. */
export interface Problem {
  message: string;
  tooLarge?: boolean;
  /** What the seller sent instead. */
  response?: { status: number; contentType: string; body?: unknown };
}

export interface Progress {
  beingSent: boolean;
  problem?: Problem;
}

export type Claim = { state: "ours"; dispatch: Dispatch } | { state: "being sent" } | { state: "nothing to send" };

type Candidate = Pick<OpenCallRow, "payment_id" | "awaited_by" | "sending_by" | "tried_at"> & { created_at: number };

/**
 * Paid calls whose answer no caller has been given. This is what tells a retry from a new purchase.
 * What this session is doing is also kept in memory, so that a failed write cannot leave a dead call looking alive.
 */
export class OpenCalls {
  readonly #presence: Presence;
  readonly #clock: Clock;
  /** For each payment whose first caller is here: the signal that aborts when that caller stops waiting. */
  readonly #awaited = new Map<string, AbortSignal>();
  readonly #sending = new Set<string>();

  constructor(presence: Presence, clock: Clock) {
    this.#presence = presence;
    this.#clock = clock;
  }

  /** Notes that `caller` waits for this payment's answer, and puts on disk the signature that this session will send. */
  async open(tx: Db, payment: Payment, caller: AbortSignal, dispatch?: Dispatch): Promise<void> {
    await this.#presence.announce();
    const { session } = this.#presence;
    const sending = dispatch && { dispatch: JSON.stringify(dispatch), sending_by: session };
    await insertCall(tx, { ...this.#rowOf(payment), ...sending, awaited_by: session });
    this.#awaited.set(payment.id, caller);
    if (dispatch) this.#sending.add(payment.id);
    unlessCommitted(tx, () => {
      this.stopAwaiting(payment.id);
      this.stopSending(payment.id);
    });
  }

  /** As `open`, for a deferred call. Whether a request is a retry of it depends on its acceptance, and not on this. */
  async openDeferred(tx: Db, payment: Payment, dispatch: Dispatch): Promise<void> {
    await insertCall(tx, { ...this.#rowOf(payment), request_hash: "" });
    await this.#update(tx, payment.id, { dispatch: JSON.stringify(dispatch) });
  }

  /** A cheap look, outside any transaction, for whether `takeRetry` could find something. */
  async mayHaveRetry(db: Db, scope: Scope, requestHash: string): Promise<boolean> {
    const { session } = this.#presence;
    const candidates = await this.#candidates(db, scope, requestHash);
    return candidates.some((call) => call.awaited_by !== session || !this.#isAwaitedHere(call.payment_id));
  }

  /** The payment that a call without a key is a retry of. Several lost calls take turns, longest untried first. */
  async takeRetry(tx: Db, scope: Scope, requestHash: string): Promise<string | undefined> {
    const candidates = await this.#candidates(tx, scope, requestHash);
    for (const call of candidates) {
      if (await this.#isAwaited(tx, call)) continue;
      const triedAt = Math.max(this.#clock(), (candidates.at(-1)?.tried_at ?? 0) + 1);
      await this.#update(tx, call.payment_id, { awaited_by: null, tried_at: triedAt });
      return call.payment_id;
    }
    return undefined;
  }

  /** The right to send the stored signature again. One session has it at a time. */
  async claim(tx: Db, id: string): Promise<Claim> {
    const call = await this.#read(tx, id);
    if (!call?.dispatch) return { state: "nothing to send" };
    if (await this.#isBeingSent(tx, call)) return { state: "being sent" };
    await this.#presence.announce();
    await this.#update(tx, id, { awaited_by: null, sending_by: this.#presence.session, tried_at: this.#clock() });
    this.#sending.add(id);
    return { state: "ours", dispatch: JSON.parse(call.dispatch) };
  }

  /** Ends a try whose answer is stored, so that the signature is no longer needed. */
  async finishTry(tx: Db, id: string): Promise<void> {
    await markAnswered(tx, { payment_id: id, tried_at: this.#clock() });
  }

  /** Ends a try that brought no answer. A 402 for a signature that was sent before tells less than the first problem. */
  async failTry(tx: Db, id: string, problem: Problem, dispatch: Dispatch): Promise<void> {
    const call = await this.#read(tx, id);
    if (!call?.dispatch) return;
    await this.#update(tx, id, {
      dispatch: JSON.stringify(dispatch),
      problem: (problem.response?.status === 402 && call.problem) || JSON.stringify(problem),
      awaited_by: null,
      sending_by: null,
      tried_at: this.#clock(),
    });
  }

  /** Must follow every try, whether or not `finishTry` reached the disk. */
  stopSending(id: string): void {
    this.#sending.delete(id);
  }

  /** Must follow every first call, whether or not `abandon` or `close` reached the disk. */
  stopAwaiting(id: string): void {
    this.#awaited.delete(id);
  }

  /** The caller has gone without the answer, so from now on the same request is a retry. */
  async abandon(tx: Db, id: string): Promise<void> {
    await this.#update(tx, id, { awaited_by: null });
  }

  /**
   * From now on the same request is a new purchase. A call whose answer never reached the disk stays open, since its
   * signature is the only way to get that answer again. Returns whether this closed it.
   */
  async close(tx: Db, id: string): Promise<boolean> {
    return Boolean((await deleteAnswered(tx, { payment_id: id })).numAffectedRows);
  }

  /** As `close`, for a caller that was promised an acceptance. A deferred call may go on, and keeps its signature. */
  async closeAccepted(tx: Db, payment: Payment): Promise<boolean> {
    if (!(await this.close(tx, payment.id))) await this.setRetried(tx, payment, false);
    return true;
  }

  /** Whether a call with no key can be a retry of this one. Its key always can. */
  async setRetried(tx: Db, { id, requestHash = "" }: Payment, retried: boolean): Promise<void> {
    await this.#update(tx, id, { request_hash: retried ? requestHash : "" });
  }

  /** Undoes a close, for a caller that had given up by the time its answer came. A sync may have made a row meanwhile. */
  async reopen(tx: Db, payment: Payment): Promise<void> {
    await insertCall(tx, this.#rowOf(payment));
    await this.setRetried(tx, payment, true);
  }

  /** Why there is no answer yet. Undefined if the call is not open. */
  async progressOf(tx: Db, id: string): Promise<Progress | undefined> {
    const call = await this.#read(tx, id);
    if (!call?.dispatch) return undefined;
    return {
      beingSent: await this.#isBeingSent(tx, call),
      problem: call.problem ? JSON.parse(call.problem) : undefined,
    };
  }

  isSendingHere(id: string): boolean {
    return this.#sending.has(id);
  }

  async prune(tx: Db): Promise<void> {
    await tx
      .deleteFrom("open_calls")
      .where("tried_at", "<", this.#clock() - KEEP_ANSWERS_MS)
      .execute();
    this.#presence.tidy();
  }

  async #candidates(db: Db, { agent, realm }: Scope, requestHash: string): Promise<Candidate[]> {
    const since = this.#clock() - RETRY_WINDOW_MS;
    const { rows } = await selectCandidates(db, { agent, realm, request_hash: requestHash, tried_at: since });
    // A signature that died unused bought nothing, so buying again is not paying twice.
    return rows.filter((row) => row.answered || !isVoid(row.status as Status));
  }

  /** A call that has its answer, and that nobody waits for. */
  #rowOf({ id, agent, realm, requestHash = "" }: Payment): OpenCallRow {
    const idle = { dispatch: null, awaited_by: null, sending_by: null, problem: null };
    return { payment_id: id, agent, realm, request_hash: requestHash, tried_at: this.#clock(), ...idle };
  }

  #isAwaitedHere(id: string): boolean {
    return this.#awaited.get(id)?.aborted === false;
  }

  async #isAwaited(tx: Db, { payment_id, awaited_by, created_at }: Candidate): Promise<boolean> {
    if (awaited_by === this.#presence.session) return this.#isAwaitedHere(payment_id);
    return (
      awaited_by !== null && this.#clock() - created_at < MAX_AWAITED_MS && this.#presence.isRunning(tx, awaited_by)
    );
  }

  async #isBeingSent(tx: Db, { payment_id, sending_by, tried_at }: OpenCallRow): Promise<boolean> {
    // A try that has ended earlier in this same transaction has yet to say so, and would clear a new claim's mark.
    if (this.#sending.has(payment_id)) return true;
    if (sending_by === this.#presence.session) return false;
    const overdue = this.#clock() - tried_at > PAID_REQUEST_TIMEOUT_MS + MINUTE;
    return sending_by !== null && !overdue && this.#presence.isRunning(tx, sending_by);
  }

  #read(db: Db, id: string): Promise<OpenCallRow | undefined> {
    return db.selectFrom("open_calls").selectAll().where("payment_id", "=", id).executeTakeFirst();
  }

  async #update(tx: Db, id: string, columns: Partial<OpenCallRow>): Promise<void> {
    await tx.updateTable("open_calls").set(columns).where("payment_id", "=", id).execute();
  }
}
