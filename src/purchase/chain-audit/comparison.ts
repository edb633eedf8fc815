import { DAY, SECOND } from "../../core/clock.ts";
import { formatMoney } from "../../core/money.ts";
import type { Network } from "../../core/networks.ts";
import { isHeld, isVoid } from "../../spending/status.ts";
import type { Store } from "../../store/store.ts";
import { sameAddress } from "../../wallet/addresses.ts";
import type { Chain, Outflow, Verdict } from "../../wallet/chain.ts";
import { paymentsNaming, type SignedPayment } from "./books.ts";
import type { Finding, FindingKind, Tally } from "./report.ts";

/** How wrong the local clock may have been. */
export const CLOCK_SLACK_MS = DAY;
export const MAX_UNEXPLAINED = 10_000;
export const MAX_QUESTIONS = 2000;
const MAX_LISTED = 100;
/** A search that is cut short goes on at the next try. */
const LAST_TRIES = 3;

export interface Subject {
  store: Store;
  chain: Chain;
  network: Network;
  address: string;
}

/**
 * Pairs one account's outflows with its payments, one to one. A pair needs the payee, the amount, and the transaction:
 * the ledger's, or else the one that the chain ties to the payment's signature. Looking alike is not enough.
 */
export class Comparison {
  readonly tally = emptyTally();
  readonly #subject: Subject;
  readonly #unexplained = new Set<Outflow>();
  /** Ids of payments that were paired by the transaction that they name, and that `check` has yet to reach. */
  readonly #paired = new Set<string>();
  /** By id. */
  readonly #asked = new Set<string>();
  /** The chain did not decide them. `due` if the span has to show them. */
  readonly #doubts: { payment: SignedPayment; due: boolean }[] = [];
  /** Payments that needed a question after the last one allowed. */
  unasked = 0;

  constructor(subject: Subject) {
    this.#subject = subject;
  }

  get isFull(): boolean {
    return this.#unexplained.size >= MAX_UNEXPLAINED;
  }

  async add(shown: readonly Outflow[]): Promise<void> {
    // Anyone can have USDC log a transfer of nothing in any account's name.
    const outflows = shown.filter(({ units }) => units > 0n);
    this.tally.outflows += outflows.length;
    const named = await this.#naming([...new Set(outflows.map(({ transaction }) => transaction))]);
    for (const outflow of outflows) this.#unexplained.add(outflow);

    // Exact amounts first, and then the largest, so that no ceiling is used up by what a smaller one covers.
    const largestFirst = outflows.toSorted((a, b) => Number(b.units - a.units));
    for (const exactly of [true, false]) {
      for (const outflow of largestFirst.filter((each) => this.#unexplained.has(each))) {
        const payment = named
          .get(outflow.transaction)
          ?.find(
            (each) => this.#isFree(each) && fits(each, outflow) && (!exactly || each.amount.units === outflow.units),
          );
        if (!payment) continue;
        this.#paired.add(payment.id);
        this.#unexplained.delete(outflow);
        this.tally.matched += 1;
      }
    }
  }

  /** Once every outflow that could be this payment's has been added. `inSpan` if it was made in what has been read. */
  async check(payment: SignedPayment, inSpan: boolean): Promise<void> {
    if (!this.#isOwn(payment)) this.tally.byOtherKeys += Number(inSpan);
    else if (!this.#paired.delete(payment.id) && !this.#asked.has(payment.id)) await this.#investigate(payment, inSpan);
  }

  /** Whatever is still unpaired becomes a finding. */
  async finish(): Promise<void> {
    const undecided = new Map<Outflow, SignedPayment>();
    // The list grows if a verdict puts another payment in doubt.
    for (const { payment, due } of this.#doubts) {
      if (!due && this.#likes(payment).length === 0) continue;
      let verdict = await this.#ask(payment);
      for (let tries = 1; tries < LAST_TRIES && verdict?.status === "unknown"; tries++)
        verdict = await this.#ask(payment);
      if (verdict && (await this.#apply(payment, verdict, due))) continue;

      const like = this.#likes(payment).find((outflow) => !undecided.has(outflow));
      if (like) undecided.set(like, payment);
      else if (due) this.#report(verdict?.status === "unknown" ? "missing" : "undecided", payment);
    }
    for (const outflow of this.#unexplained) {
      const payment = undecided.get(outflow);
      const kind = payment || this.unasked > 0 ? "undecided" : "foreign";
      this.#report(kind, payment, outflow);
    }
  }

  async #investigate(payment: SignedPayment, inSpan: boolean): Promise<void> {
    const due = inSpan && payment.status === "confirmed";
    // An open payment's transfer may have been claimed by another's false receipt. A long queue gets half of the questions.
    const worthAsking = inSpan && isHeld(payment.status) && this.#asked.size < MAX_QUESTIONS / 2;
    if (!due && !worthAsking && this.#likes(payment).length === 0) return;
    if (this.#asked.size >= MAX_QUESTIONS) {
      this.unasked += 1;
      return;
    }
    this.#asked.add(payment.id);
    const verdict = await this.#ask(payment);
    if (!verdict || !(await this.#apply(payment, verdict, due))) this.#doubts.push({ payment, due });
  }

  /** False if the verdict settles nothing. */
  async #apply(payment: SignedPayment, verdict: Verdict, due: boolean): Promise<boolean> {
    if (verdict.status === "unknown") return false;
    if (verdict.status !== "confirmed") {
      if (due) this.#report("missing", payment);
      return true;
    }
    const { transaction, charged } = verdict;
    const outflow = this.#likes(payment).find(
      (each) => (!transaction || each.transaction === transaction) && (!charged || each.units === charged.units),
    );
    if (!outflow && !transaction) return false;

    if (isVoid(payment.status)) this.#report("moved", payment, outflow ?? { transaction });
    if (outflow) {
      this.#unexplained.delete(outflow);
      this.tally.matched += 1;
      if (isHeld(payment.status)) this.tally.stillOpen += 1;
      else if (payment.reason === "receipt" && payment.transaction !== outflow.transaction) this.tally.misnamed += 1;
    } else if (transaction) {
      // It settled outside the span, or another payment's receipt has claimed its transaction.
      const rivals = (await this.#naming([transaction])).get(transaction) ?? [];
      const rival = rivals.findLast(
        (each) => each.reason === "receipt" && !this.#asked.has(each.id) && isTwin(each, payment),
      );
      if (rival) await this.#investigate(rival, true);
    }
    return true;
  }

  /** Undefined if the RPC failed. */
  async #ask({ signed, amount, payTo = "" }: SignedPayment): Promise<Verdict | undefined> {
    const judged = await this.#subject.chain.judge(signed, { payTo, amount, byStranger: false });
    return judged.ok ? judged.value : undefined;
  }

  #likes(payment: SignedPayment): Outflow[] {
    // Stellar's end is an estimate, which slow ledgers overrun.
    const { validBefore, lifetime = 0 } = payment.signed;
    const latest = (validBefore + lifetime) * SECOND + CLOCK_SLACK_MS;
    return [...this.#unexplained].filter((outflow) => outflow.at <= latest && fits(payment, outflow));
  }

  #naming(transactions: readonly string[]): Promise<Map<string, SignedPayment[]>> {
    return paymentsNaming(this.#subject.store, this.#subject.network, transactions);
  }

  #isOwn({ signed }: SignedPayment): boolean {
    return sameAddress(signed.payer, this.#subject.address);
  }

  #isFree(payment: SignedPayment): boolean {
    return this.#isOwn(payment) && !this.#paired.has(payment.id);
  }

  #report(kind: FindingKind, payment?: SignedPayment, outflow: Partial<Outflow> = {}): void {
    const finding: Finding = {
      kind,
      amount: formatMoney({
        asset: this.#subject.network.usdc.asset,
        units: outflow.units ?? payment?.amount.units ?? 0n,
      }),
      recipient: outflow.to ?? payment?.payTo,
      transaction: outflow.transaction ?? payment?.transaction,
      payment: payment?.id,
      status: payment?.status,
    };
    this.tally.findingCount += 1;
    // Each kind has its own room, so that many of one hide none of another.
    const { findings } = this.tally;
    if (findings.filter((each) => each.kind === kind).length < MAX_LISTED) findings.push(finding);
  }
}

export function emptyTally(): Tally {
  return { outflows: 0, matched: 0, stillOpen: 0, misnamed: 0, byOtherKeys: 0, findingCount: 0, findings: [] };
}

/** A ceiling is lowered only where the chain shows one certain charge. */
function fits({ payTo = "", amount, signed }: SignedPayment, { to = "", units }: Outflow): boolean {
  return (signed.ceiling ? units <= amount.units : units === amount.units) && sameAddress(to, payTo);
}

function isTwin(a: SignedPayment, b: SignedPayment): boolean {
  return fits(b, { transaction: "", to: a.payTo, units: a.amount.units, at: 0 });
}
