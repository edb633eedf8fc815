import * as z from "zod";
import type { Limits } from "../../config/limits.ts";
import { HOUR } from "../../core/clock.ts";
import { accept, type Result, refuse } from "../../core/errors.ts";
import { formatMoney, type Money } from "../../core/money.ts";
import type { ApprovalRow } from "../../store/control-schema.ts";
import type { Db } from "../../store/schema.ts";
import type { Scope } from "../find-payments.ts";
import { newId } from "../ledger.ts";
import { addNotice } from "../notices.ts";
import { DEFAULT_AGENT } from "../payment.ts";
import {
  formatLimits,
  isBelow,
  limitsInForce,
  type OwnLimits,
  parseLimits,
  readAgent,
  setOwnLimits,
  tightest,
} from "../rules/agent-limits.ts";
import { ask, conclude, openQuestions } from "./questions.ts";

export const MAX_RAISES_AN_HOUR = 20;
const NAMES = ["perCall", "perDay"] as const;
type Wish = Partial<Record<(typeof NAMES)[number], Money>>;

const amounts = z.object({ maxPerCall: z.string(), maxPerDay: z.string() });

export const limitChangeView = z.object({
  status: z.enum(["applied", "awaiting_approval"]),
  limits: amounts,
  id: z.string().optional(),
  requested: amounts.partial().optional(),
  note: z.string(),
});

/** Lowers this agent's own limits at once, and asks the owner about any that is to rise. */
export async function requestLimits(
  tx: Db,
  { agent, realm }: Scope,
  configured: Limits,
  { wish, reason, now }: { wish: Wish; reason: string; now: number },
): Promise<Result<z.infer<typeof limitChangeView>>> {
  const before = await limitsInForce(tx, { agent, realm }, configured);
  const [lower, higher]: [Wish, Wish] = [{}, {}];
  for (const name of NAMES) {
    const wanted = wish[name];
    if (wanted && isBelow(wanted, tightest(before, name))) lower[name] = wanted;
    if (wanted && isBelow(tightest(before, name), wanted)) higher[name] = wanted;
  }
  const raises = higher.perCall || higher.perDay;
  if (raises && (await raisesSince(tx, { agent, realm }, now - HOUR)) >= MAX_RAISES_AN_HOUR) {
    return refuse("rate_limited", {
      message: `An agent may ask for ${MAX_RAISES_AN_HOUR} raises in an hour.`,
      next: "Nothing was changed. The last request still waits for the owner, unless it has been answered.",
    });
  }
  for (const older of await openQuestions(tx, { agent, kind: "limit" })) await conclude(tx, older, "replaced", now);

  if (lower.perCall || lower.perDay) {
    // A limit that stays above the configured one keeps the raise that lets it.
    await setOwnLimits(tx, agent, lower, { now, over: parseLimits((await readAgent(tx, agent))?.raised_over) });
    await addNotice(tx, "limit.lowered", { agent, limits: shown(lower), reason }, now);
  }
  const after = await limitsInForce(tx, { agent, realm }, configured);
  const limits = {
    maxPerCall: formatMoney(tightest(after, "perCall")),
    maxPerDay: formatMoney(tightest(after, "perDay")),
  };
  if (!raises) return accept({ status: "applied", limits, note: "Only the owner can raise a limit again." });

  const id = newId("lim");
  // An agent with a name stays inside the wallet's limits. The default agent's limits are the wallet's.
  const over = formatLimits(agent === DEFAULT_AGENT ? configured : {});
  const detail = JSON.stringify({ limits: shown(higher), from: limits, reason, to: formatLimits(higher), over });
  await ask(tx, { id, kind: "limit", agent, realm, request_hash: null, idempotency_key: null, detail, asked_at: now });
  const inside = agent === DEFAULT_AGENT ? "" : " The wallet's own limits will still hold.";
  const note = `Nothing is raised yet. Ask the owner to run \`purser approve ${id}\`, or to answer in the console.${inside}`;
  return accept({ status: "awaiting_approval", limits, id, requested: shown(higher), note });
}

async function raisesSince(db: Db, scope: Scope, since: number): Promise<number> {
  const asked = await db
    .selectFrom("approvals")
    .select("id")
    .where((eb) => eb.and({ ...scope, kind: "limit" as const }))
    .where("request_hash", "is", null)
    .where("asked_at", ">", since)
    .execute();
  return asked.length;
}

export async function grantLimits(tx: Db, { id, agent, realm, detail }: ApprovalRow, now: number): Promise<void> {
  const { to, over }: Record<"to" | "over", string> = JSON.parse(detail);
  await setOwnLimits(tx, agent, parseLimits(to), { now, realm, over: parseLimits(over) });
  await tx.updateTable("approvals").set({ state: "used" }).where("id", "=", id).execute();
}

function shown({ perCall, perDay }: OwnLimits): Partial<z.infer<typeof amounts>> {
  return { maxPerCall: perCall && formatMoney(perCall), maxPerDay: perDay && formatMoney(perDay) };
}
