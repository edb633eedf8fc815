import { isoTime } from "../../../src/core/clock.ts";
import { HUB_ROUTES } from "../../../src/protocols/hub.ts";
import { json } from "./network.ts";

/** A stand-in for the hub and its processor. It decides each transactionId once. */
export class Hub {
  /** By transactionId. */
  outcomes = new Map();
  /** The transactionIds that it has called invalid at the till. */
  invalid = new Set();
  #run;
  #lastAnswer;

  constructor(run) {
    this.#run = run;
  }

  receive({ url, body }) {
    const run = this.#run;
    const { transactions = [], statement } = JSON.parse(body ?? "{}");
    for (const upload of transactions) run.promises.seeUpload(upload.statement);
    return () => {
      if (run.strikes("hub is down")) return json(run.random.pick([500, 503]), {});
      if (url.pathname === HUB_ROUTES.validate) return json(200, { valid: this.#validate(statement) });
      if (url.pathname !== HUB_ROUTES.sync) return json(200, { token: "token" });
      const results = transactions.map((upload) => this.#charge(upload.statement));
      if (!this.#lastAnswer || !run.strikes("hub repeats an old answer"))
        this.#lastAnswer = json(200, { results, now: isoTime(run.timeline.now) });
      return this.#lastAnswer;
    };
  }

  #validate({ transactionId }) {
    if (this.outcomes.has(transactionId) || !this.#run.strikes("hub declines")) return true;
    this.invalid.add(transactionId);
    return false;
  }

  #charge(statement) {
    const run = this.#run;
    const { transactionId } = statement;
    if (!this.outcomes.has(transactionId)) {
      if (run.strikes("hub is undecided")) return { transactionId, status: "unknown" };
      const status = run.strikes("hub declines") ? "failed" : "confirmed";
      this.outcomes.set(transactionId, { transactionId, status, reference: run.newHash() });
    }
    return this.outcomes.get(transactionId);
  }
}
