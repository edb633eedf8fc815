import { prepared } from "../../store/prepared.ts";
import type { Db } from "../../store/schema.ts";
import { DEFAULT_AGENT } from "../payment.ts";
import { type OwnLimits, parseLimits, readAgent } from "../rules/agent-limits.ts";
import type { Finding } from "./alert.ts";
import { findBudgets, type Viewer } from "./budgets.ts";
import { findOverdue } from "./overdue.ts";
import { findStreaks } from "./streaks.ts";

const selectAgents = prepared((db, _none: object) =>
  db.selectFrom("agents").select(["name", "limits"]).where("revoked_at", "is", null),
);

/**
 * What holds at this moment. It is found afresh for each viewer and never listed from the database, since processes that
 * share a ledger may have different limits.
 */
export async function findConditions(db: Db, viewer: Viewer): Promise<Finding[]> {
  const agents = await agentsSeenBy(db, viewer.agent);
  return [
    ...(await findOverdue(db, viewer)),
    ...(await findBudgets(db, viewer, agents)),
    ...(await findStreaks(db, viewer, agents.keys())),
  ];
}

async function agentsSeenBy(db: Db, agent: string): Promise<Map<string, OwnLimits>> {
  if (agent !== DEFAULT_AGENT) return new Map([[agent, parseLimits((await readAgent(db, agent))?.limits)]]);
  const { rows } = await selectAgents(db, {});
  return new Map([[agent, {}], ...rows.map(({ name, limits }) => [name, parseLimits(limits)] as const)]);
}
