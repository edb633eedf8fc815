import type { Settings } from "../../config/settings.ts";
import type { Refusal } from "../../core/errors.ts";
import type { Money } from "../../core/money.ts";
import type { Db } from "../../store/schema.ts";
import { DEFAULT_AGENT } from "../payment.ts";
import { limitsInForce, readAgent } from "./agent-limits.ts";
import { checkFreeze } from "./freeze.ts";
import { checkLimits } from "./limits.ts";
import { blocked, checkPolicy } from "./policy.ts";
import { checkRate } from "./rate.ts";
import type { Spend } from "./spend.ts";
import { checkTrust } from "./trust.ts";

export type Rules = Pick<Settings, "limits" | "policy">;

/**
 * The first of the owner's hard rules that the spend breaks. No approval overrides one. It is binding only inside the
 * transaction that places the hold, or that signs for one.
 */
export async function checkRules(
  db: Db,
  spend: Spend,
  { limits, policy }: Rules,
  { now = spend.createdAt, maxPrice }: { now?: number; maxPrice?: Money } = {},
): Promise<Refusal | undefined> {
  const { agent, realm, payTo, held } = spend;
  const inForce = await limitsInForce(db, { agent, realm }, limits);
  const { minTrustScore } = policy.payees;
  return (
    (await whyStopped(db, spend, policy)) ??
    (await checkLimits(db, spend, inForce, maxPrice)) ??
    (payTo && minTrustScore ? await checkTrust(db, payTo, minTrustScore, now) : undefined) ??
    (limits.callsPerMinute !== undefined && !held ? checkRate(db, realm, limits.callsPerMinute, now) : undefined)
  );
}

/** The rules that are not about amounts. They also keep a signature that is already made from being sent. */
export async function whyStopped(
  db: Db,
  spend: Pick<Spend, "agent" | "url" | "sellerUrl" | "payTo" | "network">,
  policy: Rules["policy"],
): Promise<Refusal | undefined> {
  const revoked = spend.agent !== DEFAULT_AGENT && (await readAgent(db, spend.agent))?.revoked_at;
  if (revoked) return blocked("agent", "The owner has revoked this agent", "Only the owner can restore it.");
  return (await checkFreeze(db, spend.agent)) ?? checkPolicy(spend, policy);
}
