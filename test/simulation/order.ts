import { MINUTE, SECOND } from "../../src/core/clock.ts";
import { CENT } from "./plan.ts";

/** The manual promises a retry with no key for ten minutes, by the machine's clock. */
const RETRY_WINDOW_MS = 10 * MINUTE;
const MAX_TRIES = 4;

/** One purchase as the agent means it, however many calls that takes. */
export class Order {
  /** How often the agent has wanted it. */
  meant = 1;
  signatures = [];
  transactionIds = new Set();
  #run;
  #seat;
  #firstCall;
  #mishapsAtLateLeave = Number.POSITIVE_INFINITY;

  constructor(run) {
    const { random } = run;
    this.#run = run;
    this.number = run.orders.push(this) - 1;
    this.key = random.chance(0.5) ? `order-${this.number}` : undefined;
    this.price = random.pick([1, 1, 1, 2, 2, 3, 5, random.between(1, 10)]) * CENT;
    this.#seat = run.anySeat();
    this.#firstCall = { at: run.timeline.now, jumped: run.jumpedAhead };
  }

  /**
   * Only a key prevents a second payment after ten minutes, or when a reply was written and dropped, and then a crash or
   * a failed write kept Purser from noting the cancellation.
   */
  isExcused() {
    const { timeline, jumpedAhead, mishaps } = this.#run;
    const passed = timeline.now - this.#firstCall.at + jumpedAhead - this.#firstCall.jumped;
    return !this.key && (passed >= RETRY_WINDOW_MS || this.#mishapsAtLateLeave < mishaps);
  }

  /** Calls until it succeeds or the agent gives up. With a key, several processes may be asked at once. */
  async place(tool, args) {
    const { random, timeline } = this.#run;
    const twin = this.key && random.chance(0.06) && this.#callAfter(random.between(0, 80), tool, args);
    let reply = await this.#callAfter(0, tool, args);
    for (let tries = 1; tries < MAX_TRIES && (await this.#isWorthRepeating(reply)); tries++)
      reply = await this.#callAfter(random.between(0, random.pick([5, 300, 8 * SECOND, 90 * SECOND])), tool, args);
    await twin;
    if (!reply || reply.error || !random.chance(0.04)) return reply;

    // With a key this is a retry. Without one it is a second purchase of the same thing.
    await timeline.sleep(random.between(1, SECOND));
    if (!this.key) this.meant += 1;
    if (!this.key) this.maxPrice &&= 2 * this.maxPrice;
    await this.#callAfter(0, tool, args);
    return reply;
  }

  async #isWorthRepeating(reply) {
    const run = this.#run;
    const code = reply?.error?.code;
    if (code === "approval_required") return run.owner.answer(reply.payment.id);
    if (code === "paid_not_delivered" && run.random.chance(0.2))
      await run.processAt(run.anySeat()).call("get_payment", { id: reply.payment.id });
    return !reply || (code !== undefined && !/^over_|payment_closed|replay|blocked|bad_voucher/.test(code));
  }

  /** Undefined if the agent got no reply. */
  async #callAfter(ms, tool, args) {
    const run = this.#run;
    const { timeline, random } = run;
    if (ms > 0) await timeline.sleep(ms);
    // An agent with no key stays with its server, and has another only when that has ended.
    const seat = this.key && !this.card ? run.anySeat() : this.#seat;
    while (run.processAt(seat).stopping) await timeline.sleep(SECOND);
    const process = run.processAt(seat);
    const caller = new AbortController();
    const leave = () => process.enter(() => caller.abort());
    run.note(`order ${this.number} calls ${tool} at ${process.name}${this.key ? "" : " with no key"}`);

    let mishapsAtReply = Number.POSITIVE_INFINITY;
    const calling = process.call(tool, args, caller.signal).then((written) => {
      if (written && !written.error && !caller.signal.aborted) mishapsAtReply = run.mishaps;
      return written;
    });
    const leaving = run.strikes("caller leaves") && timeline.sleep(random.between(0, 120));
    let reply = await (leaving ? Promise.race([calling, leaving]) : calling);
    if (reply && run.strikes("caller leaves as the reply is written")) {
      await timeline.sleep(random.between(0, 50));
      reply = undefined;
    }
    if (!reply) {
      await leave();
      this.#mishapsAtLateLeave = Math.min(this.#mishapsAtLateLeave, mishapsAtReply);
    }
    run.note(`order ${this.number} hears ${reply ? (reply.error?.code ?? reply.payment.id) : "nothing"}`);
    if (reply) this.#hear(reply);
    return reply;
  }

  #hear(reply) {
    const run = this.#run;
    for (const { outcome } of reply.attempts ?? []) if (outcome === "over_max_price") run.count(`refused: ${outcome}`);
    if (reply.error) return run.count(`refused: ${reply.error.code}`);
    if (reply.retry) run.count("retry answered");
    if (reply.attempts?.length > 1) run.count("fallback answered");
    run.promises.seeSuccess(this, reply);
    this.onSuccess?.(reply);
  }
}
