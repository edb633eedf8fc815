import { answerApproval } from "../../src/spending/approvals/answer.ts";
import { setFrozen } from "../../src/spending/rules/freeze.ts";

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

  async freeze() {
    const { promises, timeline, random, plan } = this.#run;
    if (this.#freezing) return;
    this.#freezing = true;
    promises.frozen = await this.#write((tx, now) => setFrozen(tx, true, undefined, now));
    await timeline.sleep(random.between(1, 10 * plan.gapMs));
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
