import { type Clock, MINUTE, SECOND } from "../core/clock.ts";
import { prepared } from "../store/prepared.ts";
import type { Presence } from "../store/presence.ts";
import type { SaleRow } from "../store/sales-schema.ts";
import type { Db } from "../store/schema.ts";
import type { Signed } from "../wallet/account.ts";
import { type Goods, markSent, readGoods, storeGoods } from "./goods.ts";
import { type Draft, enterPayment, movePayment, readPayment } from "./ledger.ts";
import type { Payment } from "./payment.ts";
import { findNullifier } from "./proofs.ts";
import { isHeld, type Status } from "./status.ts";

/** Longer than the upstream and a settlement may take together, so a worker that still has it is stuck. */
const LEASE_MS = 5 * MINUTE;
/** A failed request costs its payer nothing, so only this bounds them. Each counts until its authorization ends. */
export const MAX_FAILURES = 100;

/** One authorization, presented with one request. */
export interface Ticket {
  claim: string;
  party: string;
  signatureHash: string;
  requestHash: string;
  signed: Signed;
}

/** What is known of a payer's funds: at `since` they covered this one sale, or they were `balance`. */
export interface Cover {
  since: number;
  balance?: bigint;
}

export type Claimed =
  | { state: "ours"; payment: Payment }
  | { state: "taken" | "a voucher" | "failing" }
  /** `settling`: some of what the payer owes may already have left the balance, or may yet be let off. */
  | { state: "uncovered"; settling: boolean };

export type Turn =
  | { state: "unclaimed" | "another's" | "busy" | "gone" | "void" }
  | { state: "failed"; answer?: Goods }
  | { state: "to settle" | "paid"; payment: Payment; goods: Goods };

type ByClaim = Pick<SaleRow, "claim">;

const selectSale = prepared((db, { claim }: ByClaim) => db.selectFrom("sales").selectAll().where("claim", "=", claim));
const insertSale = prepared((db, row: SaleRow) => db.insertInto("sales").values(row));
const updateSale = prepared((db, { claim, stage, worker, lease_until }: SaleRow) =>
  db.updateTable("sales").set({ stage, worker, lease_until }).where("claim", "=", claim),
);
const closeSale = prepared((db, { claim, owed_until }: ByClaim & Pick<SaleRow, "owed_until">) =>
  db.updateTable("sales").set({ worker: null, owed_until }).where("claim", "=", claim),
);
const selectOwed = prepared((db, { party, owed_until }: Pick<SaleRow, "party" | "owed_until">) =>
  db
    .selectFrom("sales")
    .innerJoin("payments", "payments.id", "sales.payment_id")
    .select(["stage", "worker", "lease_until", "owed_until", "status", "amount"])
    .where("party", "=", party)
    .where("owed_until", ">=", owed_until),
);

/** The rule that one signature buys one request. All of it is in the ledger, so it holds across processes and restarts. */
export class Sales {
  readonly #presence: Presence;
  readonly #clock: Clock;

  constructor(presence: Presence, clock: Clock) {
    this.#presence = presence;
    this.#clock = clock;
  }

  async isKnown(db: Db, ticket: Ticket): Promise<boolean> {
    return (await this.#read(db, ticket)) !== undefined;
  }

  /** The right to call the upstream. The payment is `unknown` from the start: a facilitator has seen its signature. */
  async claim(tx: Db, ticket: Ticket, draft: Draft, cover: Cover): Promise<Claimed> {
    const { claim, party, signed } = ticket;
    const earlier = await this.#read(tx, ticket);
    const entered = earlier && (await readPayment(tx, earlier.payment_id));
    if (entered && (earlier.stage !== "unreached" || !isSame(earlier, entered, ticket))) return { state: "taken" };
    if (!earlier && (await findNullifier(tx, claim))) return { state: "a voucher" };
    const obstacle = await this.#checkCover(tx, party, draft.amount.units, cover);
    if (obstacle) return obstacle;

    const payment = entered ?? (await enterPayment(tx, draft, { status: "pending" }, { status: "unknown", signed }));
    await (earlier ? updateSale : insertSale)(tx, {
      claim,
      party,
      payment_id: payment.id,
      signature_hash: ticket.signatureHash,
      stage: "producing",
      owed_until: signed.validBefore * SECOND,
      ...(await this.#lease()),
    });
    return { state: "ours", payment };
  }

  /** Stores what the upstream did. False if the sale was given up meanwhile, and so must not be settled. */
  async record(tx: Db, ticket: Ticket, stage: SaleRow["stage"], answer?: Goods): Promise<boolean> {
    const sale = await this.#read(tx, ticket);
    if (sale?.stage !== "producing") return false;
    await updateSale(tx, { ...sale, stage, worker: stage === "stocked" ? sale.worker : null });
    if (answer) await storeGoods(tx, sale.payment_id, answer, this.#clock());
    if (answer && stage !== "stocked") await markSent(tx, sale.payment_id, this.#clock());
    return true;
  }

  /**
   * Ends a try at settling. `transaction` is the facilitator's receipt, if it gave one. `sending` is false if the
   * buyer has gone, and so has yet to be sent its answer.
   */
  async conclude(
    tx: Db,
    ticket: Ticket,
    id: string,
    transaction: string | undefined,
    sending: boolean,
  ): Promise<Payment> {
    const now = this.#clock();
    const payment = transaction
      ? await movePayment(tx, id, { status: "confirmed", transaction, reason: "receipt" }, now)
      : await readPayment(tx, id);
    const paid = payment.status === "confirmed";
    await closeSale(tx, { claim: ticket.claim, owed_until: paid ? now : ticket.signed.validBefore * SECOND });
    if (paid && sending) await markSent(tx, id, now);
    return payment;
  }

  /** What a signature that has come before may do now. After "to settle", `conclude` must follow. */
  async takeTurn(tx: Db, ticket: Ticket, sending: boolean): Promise<Turn> {
    const sale = await this.#read(tx, ticket);
    if (!sale) return { state: "unclaimed" };
    const payment = await readPayment(tx, sale.payment_id);
    if (!isSame(sale, payment, ticket)) return { state: "another's" };
    if (sale.stage === "unreached") return { state: "unclaimed" };
    if (await this.#isAtWork(tx, sale)) return { state: "busy" };
    if (sale.stage === "producing") {
      // Its process died, and nobody can say what the upstream did.
      await updateSale(tx, { ...sale, stage: "failed", worker: null });
      return { state: "failed" };
    }

    const goods = await readGoods(tx, payment.id, this.#clock());
    if (sale.stage === "failed") return { state: "failed", answer: goods };
    if (payment.status !== "confirmed" && !isHeld(payment.status)) return { state: "void" };
    if (!goods) return { state: "gone" };
    if (payment.status === "confirmed") {
      if (sending) await markSent(tx, payment.id, this.#clock());
      return { state: "paid", payment, goods };
    }
    await updateSale(tx, { ...sale, ...(await this.#lease()) });
    return { state: "to settle", payment, goods };
  }

  /** A facilitator checks each signature against the whole balance, so it passes any number that only one can spend. */
  async #checkCover(tx: Db, party: string, price: bigint, { since, balance }: Cover): Promise<Claimed | undefined> {
    const now = this.#clock();
    const { rows } = await selectOwed(tx, { party, owed_until: since });
    const live = rows.filter(({ stage }) => stage === "producing" || stage === "stocked");
    if (rows.length - live.length >= MAX_FAILURES) return { state: "failing" };

    const justPaid = (sale: (typeof rows)[number]): boolean =>
      sale.status === "confirmed" && (sale.worker !== null || sale.owed_until <= now);
    const owed = live.filter((sale) => isHeld(sale.status as Status) || justPaid(sale));
    const total = owed.reduce((sum, { amount }) => sum + BigInt(amount), price);
    if (total <= (balance ?? price)) return undefined;
    const settling = owed.some((sale) => justPaid(sale) || (sale.worker !== null && sale.lease_until > now));
    return { state: "uncovered", settling };
  }

  async #lease(): Promise<Pick<SaleRow, "worker" | "lease_until">> {
    await this.#presence.announce();
    return { worker: this.#presence.session, lease_until: this.#clock() + LEASE_MS };
  }

  async #isAtWork(tx: Db, { worker, lease_until }: SaleRow): Promise<boolean> {
    return worker !== null && lease_until > this.#clock() && this.#presence.isRunning(tx, worker);
  }

  async #read(db: Db, { claim }: Ticket): Promise<SaleRow | undefined> {
    return (await selectSale(db, { claim })).rows[0];
  }
}

function isSame(sale: SaleRow, payment: Payment, ticket: Ticket): boolean {
  return sale.signature_hash === ticket.signatureHash && payment.requestHash === ticket.requestHash;
}
