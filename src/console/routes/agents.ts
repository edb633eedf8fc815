import * as z from "zod";
import type { Limits } from "../../config/limits.ts";
import { accept } from "../../core/errors.ts";
import { formatBudget, formatMoney } from "../../core/money.ts";
import type { Scope } from "../../spending/find-payments.ts";
import { DEFAULT_AGENT } from "../../spending/payment.ts";
import {
  limitsInForce,
  OWN_LIMITS,
  parseLimits,
  readAgent,
  setOwnLimits,
  tightest,
} from "../../spending/rules/agent-limits.ts";
import { agentBucket, readTotal } from "../../spending/totals.ts";
import type { Db } from "../../store/schema.ts";
import { defineRoute } from "../route.ts";

export const agents = defineRoute({
  method: "GET",
  input: z.strictObject({}),
  run: async ({ purser }) => {
    const [context, now] = [purser.context(), purser.clock()];
    // With a broken setting there are no figures, but each agent can still be frozen.
    const known = context.ok ? context.value : undefined;
    return purser.store.snapshot(async (db) => {
      const rows = await db
        .selectFrom("agents")
        .select(["name", "revoked_at"])
        .orderBy("created_at")
        .orderBy("name")
        .execute();
      const all = [{ name: DEFAULT_AGENT, revoked_at: null }, ...rows.filter(({ name }) => name !== DEFAULT_AGENT)];
      const views = all.map(async ({ name, revoked_at }) => {
        const today = known && (await readTotal(db, agentBucket({ realm: known.scope.realm, agent: name }, now)));
        return {
          name,
          revoked: revoked_at !== null,
          spentToday: today && formatBudget(today.spent),
          limits: known ? await limitsOf(db, { ...known.scope, agent: name }, known.settings.limits) : [],
        };
      });
      return accept({ agents: await Promise.all(views) });
    });
  },
});

async function limitsOf(db: Db, scope: Scope, configured: Limits) {
  const inForce = await limitsInForce(db, scope, configured);
  const raisedOver = parseLimits((await readAgent(db, scope.agent))?.raised_over);
  return OWN_LIMITS.flatMap((name) => {
    const [limit, own, over] = [tightest(inForce, name), inForce.own[name], raisedOver[name]];
    if (!limit) return [];
    // A raise that does not stand in here is shown too: it may in the other realm, or under a host's own settings.
    const active = inForce.wallet[name] !== configured[name];
    const raise = own && over && { from: formatMoney(over), to: formatMoney(own), active };
    return { name, amount: formatMoney(limit), own: limit === own, raise };
  });
}

export const clearRaise = defineRoute({
  method: "POST",
  input: z.strictObject({ limit: z.enum(OWN_LIMITS) }),
  run: ({ purser }, { limit }) =>
    purser.store.write(async (tx) => {
      const raised = parseLimits((await readAgent(tx, DEFAULT_AGENT))?.raised_over)[limit] !== undefined;
      if (raised) await setOwnLimits(tx, DEFAULT_AGENT, { [limit]: null }, { now: purser.clock() });
      return accept({ cleared: raised });
    }),
});
