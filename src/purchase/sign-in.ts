import type { HttpRequest } from "../net/message.ts";
import { type Arrival, follow, type Route } from "../net/redirects.ts";
import type { Challenge } from "../protocols/x402/challenge.ts";
import { whyStopped } from "../spending/rules/check-rules.ts";
import type { Context } from "./purser.ts";
import { spendableParts } from "./redact.ts";

/** A seller that cannot read the proof says 400 or 422. */
const REJECTIONS = [400, 401, 402, 403, 422];

export interface SignedIn {
  arrival: Arrival;
  /** What must be hidden in the answer. */
  secrets: readonly string[];
}

/**
 * Makes the request again with proof of who the wallet is, where the challenge invites that. Undefined if it does not,
 * or if the seller knows none of the accounts.
 */
export async function signIn(
  context: Context,
  request: HttpRequest,
  { challenge, route }: { challenge: Challenge; route: Route },
  waiting: { timeoutMs: number; signal?: AbortSignal },
): Promise<SignedIn | undefined> {
  const declared = challenge.extensions?.["sign-in-with-x"];
  // After a redirect to another origin, the one that asks is not the one that was called.
  if (!declared || !route.keepsCredentials) return undefined;
  const caller = { agent: context.scope.agent, url: request.url.href };
  if (await context.store.read((db) => whyStopped(db, caller, context.settings.policy))) return undefined;
  const accounts = await context.wallet.accounts();
  if (!accounts.ok) return undefined;

  const end = performance.now() + waiting.timeoutMs;
  const { signIns } = await import("../protocols/x402/sign-in.ts");
  for await (const proof of signIns(declared, request.url, accounts.value, context.scope.realm)) {
    const proven = { ...request, headers: { ...request.headers, ...proof.headers } };
    const arrival = await follow(
      context.http,
      proven,
      { rules: context.rules, ...waiting, timeoutMs: end - performance.now() },
      route,
    );
    if (!arrival.ok || !REJECTIONS.includes(arrival.response.status))
      return { arrival, secrets: spendableParts(proof) };
  }
  return undefined;
}
