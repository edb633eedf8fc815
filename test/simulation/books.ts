import { DAY } from "../../src/core/clock.ts";
import { select } from "./machine/database.ts";

const CHANGES = `select max(seq) as seq, json_group_array(json_array(id, kind, direction, payments.status, amount,
  idempotency_key, signed ->> 'nonce', transaction_id, url)) as rows
  from events join payments on id = payment_id where seq > ?`;

export const isHeld = ({ status }) => status === "pending" || status === "unknown";

/** What the database says of each payment, read from outside after each commit. */
export class Books {
  /** What would be there after a power cut. By id, and by nonce and key once they count. */
  durable = new Map();
  /** For each payment that has counted: the day and the process in which the machine saw it begin to. */
  holds = new Map();
  #run;
  #unsynced = [];
  #seq = 0;
  #durableSeq = 0;

  constructor(run) {
    this.#run = run;
  }

  readChanges(process) {
    const run = this.#run;
    const [{ seq, rows }] = select(CHANGES, this.#seq);
    this.#seq = seq;
    for (const [id, kind, direction, status, amount, key, nonce, transaction, url] of JSON.parse(rows)) {
      if (this.#unsynced.at(-1)?.id === id && this.#unsynced.at(-1).status === status) continue;
      const payment = { id, kind, direction, status, amount: Number(amount), key, nonce, transaction, url };
      this.#unsynced.push(payment);
      run.note(`${process.name} commits ${id} as ${status}`);
      if (isHeld(payment) && !this.holds.has(id)) {
        const deferred = kind === "call" && status === "pending";
        const way = deferred ? "deferred call" : kind === "voucher" ? `voucher ${direction}` : kind;
        this.holds.set(id, { way, day: Math.floor(run.clock() / DAY), session: process.name });
        run.promises.seeHold(payment);
      }
      if (!isHeld(payment) && this.holds.has(id)) run.promises.seeVerdict(payment);
    }
  }

  makeDurable() {
    for (const payment of this.#unsynced.splice(0)) {
      const names = this.holds.has(payment.id) ? [payment.id, payment.nonce, payment.key] : [payment.id];
      for (const name of names) if (name) this.durable.set(name, payment);
    }
    this.#durableSeq = this.#seq;
  }

  forgetUnsynced() {
    for (const { id } of this.#unsynced.splice(0)) if (!this.durable.has(id)) this.holds.delete(id);
    this.#seq = this.#durableSeq;
  }

  /** Whether the payment's signature itself is stored, so that it could be sent again. */
  hasSignature(id, signature) {
    const [row] = select("select dispatch from open_calls where payment_id = ?", id);
    return Boolean(row?.dispatch?.includes(signature.slice(2, 66)));
  }
}
