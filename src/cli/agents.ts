import { accept, type Result, refuse } from "../core/errors.ts";
import { formatMoney, parseUsdc } from "../core/money.ts";
import { oneLine } from "../core/text.ts";
import type { Purser } from "../purchase/purser.ts";
import {
  type Agent,
  addAgent,
  changeAgent,
  type LimitChanges,
  listAgents,
  readAgentName,
  restoreAgent,
  revokeAgent,
  rotateAgent,
} from "../spending/agents.ts";
import { isBelow, OWN_LIMITS, type OwnLimit } from "../spending/rules/agent-limits.ts";
import type { Db } from "../store/schema.ts";
import { type Ending, type Reporting, report, table } from "./output.ts";
import { withLedger } from "./with-purser.ts";

const FLAGS = { perCall: "--per-call", perDay: "--per-day", perSession: "--per-session", perMonth: "--per-month" };

type Options = Reporting & Partial<Record<OwnLimit, string>>;
type Change = (tx: Db, name: string, now: number) => Promise<Result<Agent & { token?: string }>>;

export function list(options: Reporting): Promise<Ending> {
  return withLedger(async ({ store }) =>
    report(accept({ agents: await store.snapshot(listAgents) }), options, ({ agents }) => [
      ...agentTable(agents),
      "The wallet's limits bind them all, together.",
    ]),
  );
}

export async function add(name: string, options: Options): Promise<Ending> {
  const limits = readLimits(options);
  if (!limits.ok) return limits;
  return apply(name, options, (tx, agent, now) => addAgent(tx, agent, limits.value, now), limits.value);
}

export async function set(name: string, options: Options): Promise<Ending> {
  const limits = readLimits(options);
  if (!limits.ok) return limits;
  if (Object.keys(limits.value).length === 0) {
    const next = `Give one of ${Object.values(FLAGS).join(", ")}, with an amount or \`none\`.`;
    return refuse("invalid_input", { message: "No limit was named.", next });
  }
  return apply(name, options, (tx, agent, now) => changeAgent(tx, agent, limits.value, now), limits.value);
}

export const rotate = (name: string, options: Reporting): Promise<Ending> => apply(name, options, rotateAgent);
export const revoke = (name: string, options: Reporting): Promise<Ending> => apply(name, options, revokeAgent);
export const restore = (name: string, options: Reporting): Promise<Ending> => apply(name, options, restoreAgent);

async function apply(typed: string, options: Reporting, change: Change, limits: LimitChanges = {}): Promise<Ending> {
  const name = readAgentName(typed);
  if (!name.ok) return name;
  return withLedger(async (purser) => {
    // Before the write: nothing may fail between making a token and printing it.
    const warnings = aboveTheWallet(purser, limits);
    const changed = await purser.store.write((tx) => change(tx, name.value, purser.clock()));
    if (!changed.ok) return changed;
    return report(accept({ ...changed.value, warnings }), options, (agent) => [
      ...agentTable([agent]),
      ...warnings,
      ...(agent.state === "revoked" ? [`\`purser agents restore ${agent.name}\` brings it back.`] : []),
      ...(agent.token ? ["", "Its bearer token for `purser serve --http`, shown only this once:", agent.token] : []),
    ]);
  });
}

function readLimits(options: Options): Result<LimitChanges> {
  const limits: LimitChanges = {};
  for (const name of OWN_LIMITS) {
    const typed = options[name];
    if (typed === undefined) continue;
    const parsed = typed.trim().toLowerCase() === "none" ? undefined : parseUsdc(typed);
    if (parsed && !parsed.ok) {
      return refuse("invalid_input", {
        message: `${FLAGS[name]} "${oneLine(typed, 40)}" ${parsed.why}.`,
        next: "Nothing was changed. Give an amount of USDC, such as 2.50, or `none`.",
      });
    }
    limits[name] = parsed?.money ?? null;
  }
  return accept(limits);
}

function aboveTheWallet(purser: Purser, limits: LimitChanges): string[] {
  if (!Object.values(limits).some(Boolean)) return [];
  const context = purser.context();
  if (!context.ok) return [`The wallet's limits could not be compared: ${context.error.message}`];
  return OWN_LIMITS.flatMap((name) => {
    const [own, wallet] = [limits[name], context.value.settings.limits[name]];
    if (!own || !wallet || !isBelow(wallet, own)) return [];
    return `${FLAGS[name]} ${formatMoney(own)} is above the wallet's ${formatMoney(wallet)} (limits.${name}), which still binds.`;
  });
}

function agentTable(agents: readonly Agent[]): string[] {
  return table([
    ["AGENT", "STATE", "PER CALL", "PER DAY", "PER SESSION", "PER MONTH"],
    ...agents.map(({ name, state, limits }) => [name, state, ...OWN_LIMITS.map((limit) => limits[limit] ?? "-")]),
  ]);
}
