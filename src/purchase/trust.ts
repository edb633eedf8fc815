import { SECOND } from "../core/clock.ts";
import { isObject, parseJson } from "../core/json.ts";
import { basicLogin, under } from "../net/post-json.ts";
import { keepScore, knownScore } from "../spending/rules/trust.ts";
import type { Context } from "./purser.ts";

const TRUST_TIMEOUT_MS = 5 * SECOND;

/** Those that pass `payees.minTrustScore`, which is all of them without that rule. The hold checks again, from the cache. */
export async function trustedAmong(
  context: Context,
  payees: readonly string[],
  timeoutMs = TRUST_TIMEOUT_MS,
): Promise<Set<string>> {
  const least = context.settings.policy.payees.minTrustScore;
  const each = [...new Set(payees)];
  if (!least) return new Set(each);
  const scores = await Promise.all(each.map((payee) => scoreOf(context, payee, timeoutMs)));
  return new Set(each.filter((_payee, index) => (scores[index] ?? 0) >= least));
}

async function scoreOf(
  { store, http, settings, clock }: Context,
  payee: string,
  timeoutMs: number,
): Promise<number | undefined> {
  const known = await store.read((db) => knownScore(db, payee, clock()));
  if (known !== undefined) return known;

  const url = under(settings.trustUrl, `/api/v1/trust/check/${encodeURIComponent(payee)}`);
  const reply = await http.send({ url, method: "GET", headers: basicLogin(url) }, { rules: "owner", timeoutMs });
  const json = reply.ok && reply.response.status === 200 ? parseJson(reply.response.body.toString()) : undefined;
  const score = isObject(json) ? json.score : undefined;
  if (typeof score !== "number" || !Number.isFinite(score)) return undefined;
  await store.writeUnsynced((tx) => keepScore(tx, payee, score, clock()));
  return score;
}
