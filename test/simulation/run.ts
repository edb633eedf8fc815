import { DAY, HOUR, isoTime, MINUTE, SECOND } from "../../src/core/clock.ts";
import { Books } from "./books.ts";
import { Disk } from "./machine/disk.ts";
import { Process } from "./machine/process.ts";
import { Owner } from "./owner.ts";
import { planRun } from "./plan.ts";
import { Promises } from "./promises.ts";
import { Random } from "./random.ts";
import { Timeline } from "./timeline.ts";
import { WALLET_KEY } from "./work.ts";
import { Chain } from "./world/chain.ts";
import { Facilitator } from "./world/facilitator.ts";
import { Hub } from "./world/hub.ts";
import { Rpc } from "./world/rpc.ts";
import { Seller } from "./world/seller.ts";

export const HOME = "/dev/null/simulated";
const PAYEES = `0x${"9".repeat(32)}`;

/** One machine with one home, and the world around it, all from one seed. */
export class Run {
  files = new Map();
  locks = new Map();
  orders = [];
  counts = {};
  /** The first broken promise. */
  failure;
  /** From then on no fault strikes. */
  healed = false;
  /** How many writes have failed and processes have ended. */
  mishaps = 0;
  /** The sum of the clock's jumps ahead. */
  jumpedAhead = 0;
  #skew = 0;
  #seats = [];
  #started = 0;
  #hosts;
  #onNote;

  /** `onNote` is given each line of the trace. */
  constructor(seed, onNote) {
    this.random = new Random(seed);
    this.plan = planRun(seed, this.random);
    this.timeline = new Timeline(this.plan.start);
    this.#onNote = onNote;
    this.disk = new Disk(this);
    this.books = new Books(this);
    this.promises = new Promises(this);
    this.owner = new Owner(this);
    this.chain = new Chain(this);
    this.hub = new Hub(this);
    this.sellers = [0, 1, 2].map((number) => new Seller(this, number));
    this.#hosts = new Map([
      ["rpc.example", new Rpc(this)],
      ["hub.example", this.hub],
      ["facilitator.example", new Facilitator(this)],
      ...this.sellers.map((seller) => [seller.host, seller]),
    ]);
  }

  /** The machine's. */
  clock() {
    return this.timeline.now + this.#skew;
  }

  mayJumpClock() {
    const size = () => this.random.between(SECOND, this.random.pick([MINUTE, MINUTE, 8 * MINUTE, HOUR, DAY]));
    const jump = this.strikes("clock jumps ahead") ? size() : this.strikes("clock jumps back") ? -size() : 0;
    if (jump === 0) return;
    this.jumpedAhead += Math.max(0, jump);
    this.#skew += jump;
    // Most wrong clocks are soon set right, which is a jump too.
    if (this.random.chance(0.7))
      this.timeline.after(this.random.between(1, 30 * this.plan.gapMs), undefined, () => this.setClockRight());
  }

  setClockRight() {
    this.jumpedAhead += Math.max(0, -this.#skew);
    this.#skew = 0;
  }

  strikes(fault) {
    const rate = this.plan.rates[fault];
    if (rate === undefined) throw new Error(`the plan has no fault "${fault}"`);
    if (this.healed || !this.random.chance(rate)) return false;
    this.count(fault);
    return true;
  }

  mayCrash(process, fault) {
    if (!this.strikes(fault)) return false;
    process.kill();
    if (this.strikes("power cut")) {
      this.killAll();
      this.disk.losePower();
    }
    return true;
  }

  killAll() {
    for (const process of this.#seats) process?.kill();
  }

  anySeat() {
    return this.random.between(0, this.plan.processes - 1);
  }

  /** As a host does, this starts a new server where one has ended. */
  processAt(seat) {
    if (this.#seats[seat]?.dead === false) return this.#seats[seat];
    this.#seats[seat] = new Process(this, `process ${++this.#started}`, {
      PURSER_HOME: HOME,
      NETWORK: "base-sepolia",
      EVM_PRIVATE_KEY: WALLET_KEY,
      PURSER_TERMINAL_ID: `till-${seat}`,
      PURSER_RPC_URL_BASE_SEPOLIA: "https://rpc.example",
      PURSER_HUB_URL: "https://hub.example",
      PURSER_HUB_KEY: "merchant-key",
      ...(this.plan.facilitator && { PURSER_FACILITATOR_URL: "https://facilitator.example" }),
    });
    return this.#seats[seat];
  }

  hostOf(url) {
    return this.#hosts.get(url.host);
  }

  /** Each voucher has a payee of its own. An address of digits alone needs no checksum. */
  payeeOf(order) {
    return PAYEES + String(order.number).padStart(8, "0");
  }

  orderOfPayee(address) {
    return this.orders[Number(address.slice(PAYEES.length))];
  }

  newHash() {
    return `0x${this.random.bytes(32).toString("hex")}`;
  }

  count(what) {
    this.counts[what] = (this.counts[what] ?? 0) + 1;
    this.note(what);
  }

  note(what) {
    if (!this.#onNote || this.failure) return;
    const line = `${this.timeline.step} ${isoTime(this.clock())} ${what}`;
    this.#onNote(line);
  }

  fail(promise, what) {
    this.failure ??= { promise, what, step: this.timeline.step };
  }

  failOnError = (error) => this.fail("no internal error", error.stack);
}
