import { timingSafeEqual } from "node:crypto";
import type { Home } from "../config/home.ts";
import { typedValue } from "../config/typed-value.ts";
import { type Clock, DAY, MINUTE } from "../core/clock.ts";
import { accept, type Result, refuse } from "../core/errors.ts";
import { tokenDigest } from "../net/bearer.ts";
import { newSecret, redeemLink } from "./links.ts";

export const LOGIN_LASTS_MS = 7 * DAY;
export const MAX_FAILURES_A_MINUTE = 10;
const MAX_LOGINS = 100;

/**
 * Both halves are needed. A browser sends the cookie to every port of this host, an agent's own server among them.
 * The key is kept in the page's storage, which belongs to this port alone, but which a script could read.
 */
export interface Pass {
  cookie: string;
  key: string;
}

export class Logins {
  readonly #ends = new Map<string, number>();
  readonly #home: Home;
  readonly #clock: Clock;
  readonly #password?: string;
  #failures: number[] = [];

  constructor(home: Home, clock: Clock, password?: string) {
    this.#home = home;
    this.#clock = clock;
    this.#password = password;
  }

  signIn({ link, password }: { link?: string; password?: string }): Result<Pass> {
    const now = this.#clock();
    // A link cannot be guessed, so a good one passes the limit: no guesser can keep the owner from the freeze button.
    if (link !== undefined && redeemLink(this.#home, link, now)) return accept(this.#open(now));
    this.#failures = this.#failures.filter((at) => now - at < MINUTE);
    if (this.#failures.length >= MAX_FAILURES_A_MINUTE)
      return refuse("rate_limited", { message: "Too many attempts.", next: "Wait a minute, or use a new link." });
    if (this.#isPassword(typedValue(password))) return accept(this.#open(now));
    this.#failures.push(now);
    return link === undefined
      ? refuse("blocked", { message: "That is not the console's password.", next: "Try again, or use a link." })
      : refuse("blocked", { message: "This link has been used, or is too old.", next: "Get a new one." });
  }

  admits(pass: Pass): boolean {
    return this.#clock() < (this.#ends.get(nameOf(pass)) ?? 0);
  }

  signOut(pass: Pass): void {
    this.#ends.delete(nameOf(pass));
  }

  #isPassword(typed: string | undefined): boolean {
    if (this.#password === undefined || typed === undefined) return false;
    return timingSafeEqual(tokenDigest(typed.normalize()), tokenDigest(this.#password.normalize()));
  }

  #open(now: number): Pass {
    const pass = { cookie: newSecret(), key: newSecret() };
    this.#ends.set(nameOf(pass), now + LOGIN_LASTS_MS);
    for (const oldest of [...this.#ends.keys()].slice(0, -MAX_LOGINS)) this.#ends.delete(oldest);
    return pass;
  }
}

function nameOf({ cookie, key }: Pass): string {
  return tokenDigest(JSON.stringify([cookie, key])).toString("hex");
}
