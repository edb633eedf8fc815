import { answerApproval } from "../../src/spending/approvals/answer.ts";
import { setFrozen } from "../../src/spending/rules/freeze.ts";

const CUT_IN_MS = 10;

/** Answers questions, and pulls the brake now and then. */
export class Owner {
  #run;
  #freezing = false;

  constructor(run) {
    this.#run = run;
  }

  /** Whether it said yes. */
  async answer(id) {
    const yes = this.#run.random.chance(0.8);
    if (yes) this.#run.promises.approved.add(id);
    await this.#write((tx, now) => answerApproval(tx, id, yes, now));
    return yes;
  }

  /** A short freeze, between a call's last read and the write that it is about to make. */
  cutIn() {
    const run = this.#run;
    run.timeline.after(0, undefined, () => this.freeze(CUT_IN_MS).catch(run.failOnError));
  }

  async freeze(longestMs = 10 * this.#run.plan.gapMs) {
    const { promises, timeline, random } = this.#run;
    if (this.#freezing) return;
    this.#freezing = true;
    promises.frozen = await this.#write((tx, now) => setFrozen(tx, true, undefined, now));
    await timeline.sleep(random.between(1, longestMs));
    promises.frozen = false;
    while (!(await this.#write((tx, now) => setFrozen(tx, false, undefined, now)))) await timeline.sleep(500);
    this.#freezing = false;
  }

  /** Whether it is known to be on disk. */
  async #write(work) {
    const process = this.#run.processAt(this.#run.anySeat());
    return Boolean(
      await process.command(({ store, clock }) => store.write((tx) => work(tx, clock())).then(() => true)),
    );
  }
}
