import type { Limits } from "../../config/limits.ts";
import { BUDGET_USDC, budgetUnits, type Money } from "../../core/money.ts";
import type { AgentRow } from "../../store/control-schema.ts";
import { prepared } from "../../store/prepared.ts";
import type { Db } from "../../store/schema.ts";
import type { Store } from "../../store/store.ts";
import type { Scope } from "../find-payments.ts";
import { DEFAULT_AGENT } from "../payment.ts";

export const OWN_LIMITS = ["perCall", "perDay", "perSession", "perMonth"] as const;
export type OwnLimit = (typeof OWN_LIMITS)[number];
export type OwnLimits = Partial<Record<OwnLimit, Money>>;

/** Both bind. `wallet` is counted over all agents, and `own` over this one. */
export interface LimitsInForce {
  wallet: Limits;
  own: OwnLimits;
}

const selectAgent = prepared((db, { name }: { name: string }) =>
  db.selectFrom("agents").selectAll().where("name", "=", name),
);

export async function readAgent(db: Db, name: string): Promise<AgentRow | undefined> {
  return (await selectAgent(db, { name })).rows[0];
}

/** A raise that the owner approved stands in for the configured limit, until the owner changes that. */
export async function limitsInForce(db: Db, { agent, realm }: Scope, configured: Limits): Promise<LimitsInForce> {
  const row = await readAgent(db, agent);
  if (!row) return { wallet: configured, own: {} };
  const [own, raisedOver] = [parseLimits(row.limits), row.raised_in === realm ? parseLimits(row.raised_over) : {}];
  const wallet = { ...configured };
  for (const name of OWN_LIMITS) {
    const [raised, then, now] = [own[name], raisedOver[name], configured[name]];
    if (raised && then && now && budgetUnits(then) === budgetUnits(now)) wallet[name] = raised;
  }
  return { wallet, own };
}

/** The lower of an agent's own limit and the wallet's. */
export function tightest<Name extends OwnLimit>({ wallet, own }: LimitsInForce, name: Name): Limits[Name] {
  const [mine, shared] = [own[name], wallet[name]];
  return (mine && (!shared || isBelow(mine, shared)) ? mine : shared) as Limits[Name];
}

export function isBelow(a: Money, b: Money): boolean {
  return budgetUnits(a) < budgetUnits(b);
}

/**
 * Sets the limits that are named, and clears those that are null. Each loses any raise that it had, unless `over` gives
 * the configured limit that it is now to pass.
 */
export async function setOwnLimits(
  tx: Db,
  name: string,
  changes: Partial<Record<OwnLimit, Money | null>>,
  { now, over = {}, realm }: { now: number; over?: OwnLimits; realm?: string },
): Promise<void> {
  const row = await readAgent(tx, name);
  const raisedIn = realm ?? row?.raised_in ?? null;
  const [own, raisedOver] = [parseLimits(row?.limits), raisedIn === row?.raised_in ? parseLimits(row.raised_over) : {}];
  for (const limit of OWN_LIMITS.filter((each) => changes[each] !== undefined)) {
    const [amount, configured] = [changes[limit] ?? undefined, over[limit]];
    own[limit] = amount;
    raisedOver[limit] = amount && configured && isBelow(configured, amount) ? configured : undefined;
  }
  const columns = { limits: formatLimits(own), raised_over: formatLimits(raisedOver), raised_in: raisedIn };
  await tx
    .insertInto("agents")
    .values({ name, token_hash: null, created_at: now, revoked_at: null, ...columns })
    .onConflict((conflict) => conflict.column("name").doUpdateSet(columns))
    .execute();
}

/** A raise ends with the limit that it passed, so that setting that limit back does not bring the raise back too. */
export async function endRaises(store: Store, before: Limits, after: Limits, now: number): Promise<void> {
  const same = (a?: Money, b?: Money): boolean => (a && budgetUnits(a)) === (b && budgetUnits(b));
  const changed = OWN_LIMITS.filter((name) => !same(before[name], after[name]));
  if (changed.length === 0) return;
  await store.write(async (tx) => {
    const over = parseLimits((await readAgent(tx, DEFAULT_AGENT))?.raised_over);
    const ended = changed.filter((name) => over[name] && same(over[name], before[name]));
    if (ended.length > 0)
      await setOwnLimits(tx, DEFAULT_AGENT, Object.fromEntries(ended.map((name) => [name, null])), { now });
  });
}

export function parseLimits(json = "{}"): OwnLimits {
  const stored: [string, string][] = Object.entries(JSON.parse(json));
  return Object.fromEntries(stored.map(([name, units]) => [name, { units: BigInt(units), asset: BUDGET_USDC }]));
}

export function formatLimits(limits: OwnLimits): string {
  return JSON.stringify(
    Object.fromEntries(OWN_LIMITS.map((name) => [name, limits[name] && String(budgetUnits(limits[name]))])),
  );
}
