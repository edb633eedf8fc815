import { logFault } from "../core/log.ts";
import { bearerOf, hasToken } from "../net/bearer.ts";
import { RateLimit } from "../net/rate-limit.ts";
import { agentWithToken, isAgentToken } from "../spending/agents.ts";
import { DEFAULT_AGENT } from "../spending/payment.ts";
import type { Store } from "../store/store.ts";

/** For each agent, in a window of ten seconds: 200 a second, which may all come at once. */
export const REQUESTS_PER_WINDOW = 2000;
/** For each address. */
export const WRONG_TOKENS_PER_WINDOW = 100;
const RETRY_STORAGE_SECONDS = 5;

export interface TurnedAway {
  status: 401 | 403 | 413 | 429 | 503;
  message: string;
  headers?: Record<string, string>;
}

const WRONG_TOKEN: TurnedAway = {
  status: 401,
  message: "Send this agent's token as `Authorization: Bearer <token>`. One that was rotated or revoked is wrong.",
  headers: { "www-authenticate": 'Bearer realm="purser"' },
};

const CANNOT_TELL: TurnedAway = {
  status: 503,
  message: "Purser cannot read its database, so it cannot tell whose token this is. Nothing was paid. Try again.",
  headers: { "retry-after": String(RETRY_STORAGE_SECONDS) },
};

/** Says which agent a request is from, before any of its body is read. */
export class Door {
  readonly #store: Store;
  readonly #homeToken: string;
  readonly #agents = new RateLimit(REQUESTS_PER_WINDOW);
  readonly #strangers = new RateLimit(WRONG_TOKENS_PER_WINDOW);

  constructor(store: Store, homeToken: string) {
    this.#store = store;
    this.#homeToken = homeToken;
  }

  async admit(authorization: string | undefined, address: string): Promise<{ agent: string } | TurnedAway> {
    let agent: string | undefined;
    try {
      agent = await this.#identify(authorization);
    } catch (error) {
      logFault("looking up a token", error);
      return CANNOT_TELL;
    }
    if (agent !== undefined) return this.#agents.allows(agent) ? { agent } : tooFast(this.#agents, "from this agent");
    // Only wrong tokens are counted and turned away: behind a proxy, the right ones come from the same address.
    return this.#strangers.allows(address) ? WRONG_TOKEN : tooFast(this.#strangers, "with a wrong token");
  }

  /** Asks the database every time, so that what another process has rotated or revoked ends at once. */
  async #identify(authorization: string | undefined): Promise<string | undefined> {
    if (hasToken(authorization, this.#homeToken)) return DEFAULT_AGENT;
    const token = bearerOf(authorization);
    if (token === undefined || !isAgentToken(token) || !this.#store.exists()) return undefined;
    return this.#store.read((db) => agentWithToken(db, token));
  }
}

function tooFast(limit: RateLimit, whose: string): TurnedAway {
  const seconds = limit.secondsLeft();
  return {
    status: 429,
    message: `Too many requests ${whose}. Nothing was paid. Try again in ${seconds} s.`,
    headers: { "retry-after": String(seconds) },
  };
}
