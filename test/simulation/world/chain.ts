import { SECOND } from "../../../src/core/clock.ts";

const BLOCK_SECONDS = 2;
const GENESIS = Date.UTC(2029, 0, 1) / SECOND;

export const timeOf = (block) => GENESIS + block * BLOCK_SECONDS;

/** USDC's EIP-3009, on a chain that keeps true time and never reorganizes. Every payer has funds. */
export class Chain {
  /** By nonce. One with no `transfer` was cancelled. */
  uses = new Map();
  #run;

  constructor(run) {
    this.#run = run;
  }

  get head() {
    return Math.floor((this.#run.timeline.now / SECOND - GENESIS) / BLOCK_SECONDS);
  }

  /** Puts it in the next block. Undefined if USDC would revert. */
  settle({ from, to, value, nonce, validBefore }) {
    return this.#isOver(validBefore) ? undefined : this.#use(from, nonce, { to, value: Number(value) });
  }

  cancel(from, nonce) {
    return this.#use(from, nonce);
  }

  hasPaid({ nonce, to, value }) {
    const transfer = this.uses.get(nonce)?.transfer;
    return transfer?.to === to && transfer.value === Number(value);
  }

  canPay({ nonce, validBefore }) {
    return !this.uses.has(nonce) && !this.#isOver(validBefore);
  }

  #isOver(validBefore) {
    return timeOf(this.head + 1) >= Number(validBefore);
  }

  #use(from, nonce, transfer = undefined) {
    if (this.uses.has(nonce)) return undefined;
    const use = { from, nonce, transfer, block: this.head + 1, transaction: this.#run.newHash() };
    this.uses.set(nonce, use);
    this.#run.note(`the chain ${transfer ? "settles" : "cancels"} ${nonce}`);
    return use;
  }
}
