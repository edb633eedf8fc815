import { SECOND } from "../core/clock.ts";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { bearerOf, hasToken } from "../net/bearer.ts";
import { RATE_WINDOW_MS, RateLimit } from "../net/rate-limit.ts";
import type { Store } from "../store/store.ts";
import type { Call } from "./answer.ts";
import { type Sender, senderWith } from "./terminals.ts";

/** A drain of 10,000 payments is 200 requests. */
const REQUESTS_PER_WINDOW = 10_000;
const WRONG_KEYS_PER_WINDOW = 10;

const TOO_FAST = refuse("rate_limited", {
  message: "The hub has had too many requests like this one.",
  next: `Nothing was recorded. Try again in ${RATE_WINDOW_MS / SECOND} seconds.`,
});

/** Says who is calling, before any of the body is read. */
export class Gate {
  readonly #store: Store;
  readonly #hubKey: string;
  readonly #merchant = new RateLimit(REQUESTS_PER_WINDOW);
  readonly #terminals = new RateLimit(REQUESTS_PER_WINDOW);
  readonly #strangers = new RateLimit(WRONG_KEYS_PER_WINDOW);

  constructor(store: Store, hubKey: string) {
    this.#store = store;
    this.#hubKey = hubKey;
  }

  merchant(call: Call): Result<undefined> {
    if (!hasToken(call.req.header("authorization"), this.#hubKey)) {
      return this.#stranger(call, "merchant key", "Send the hub's PURSER_HUB_KEY as `Authorization: Bearer <key>`.");
    }
    return this.#merchant.allows("merchant") ? accept(undefined) : TOO_FAST;
  }

  /** Asks the database every time, so that a revocation by another process holds at once. */
  async terminal(call: Call): Promise<Result<Sender>> {
    const token = bearerOf(call.req.header("authorization"));
    const sender = token && (await this.#store.read((db) => senderWith(db, token)));
    if (!sender)
      return this.#stranger(call, "terminal token", "Enrol with the merchant key, and send the token it gives.");
    return sender.ok && !this.#terminals.allows(sender.value.id) ? TOO_FAST : sender;
  }

  /** Only wrong keys are counted and turned away: behind a proxy, the right ones come from the same address. */
  #stranger(call: Call, wanted: string, next: string): Refusal {
    if (!this.#strangers.allows(call.env.incoming.socket.remoteAddress ?? "")) return TOO_FAST;
    return refuse("bad_config", { message: `The hub does not know this ${wanted}.`, next });
  }
}
