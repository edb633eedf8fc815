import { json } from "./network.ts";

/** Settles vouchers. When it lies, it says the opposite of what it did. */
export class Facilitator {
  #run;

  constructor(run) {
    this.#run = run;
  }

  receive({ body }) {
    if (!body) return () => json(200, {});
    const run = this.#run;
    const { authorization } = JSON.parse(body).paymentPayload.payload;
    run.promises.seeSignature(authorization);
    return () => {
      const lies = run.strikes("facilitator lies");
      const use = lies && run.random.chance(0.5) ? undefined : run.chain.settle(authorization);
      return json(200, { success: Boolean(use) !== lies, transaction: use?.transaction ?? run.newHash() });
    };
  }
}
