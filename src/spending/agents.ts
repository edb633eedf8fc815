import { randomBytes } from "node:crypto";
import { isoTime } from "../core/clock.ts";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { formatMoney, type Money } from "../core/money.ts";
import { oneLine } from "../core/text.ts";
import { tokenDigest } from "../net/bearer.ts";
import type { AgentRow } from "../store/control-schema.ts";
import { prepared } from "../store/prepared.ts";
import type { Db } from "../store/schema.ts";
import { conclude, openQuestions } from "./approvals/questions.ts";
import { addNotice } from "./notices.ts";
import { DEFAULT_AGENT } from "./payment.ts";
import { OWN_LIMITS, type OwnLimit, parseLimits, readAgent, setOwnLimits } from "./rules/agent-limits.ts";
import { readFreezes } from "./rules/freeze.ts";

// The owner's list of agents. No tool reaches anything here.

export const MAX_AGENTS = 1000;
const MAX_NAME_LENGTH = 32;
const PLAIN_NAME = /^[a-z0-9][a-z0-9._-]*$/;
/** The ledger files the owner's own transfers under the second. */
const TAKEN_NAMES = [DEFAULT_AGENT, "owner"];

const TOKEN_PREFIX = "purser_agent_";
const TOKEN_BYTES = 32;
const TOKEN_SHAPE = new RegExp(`^${TOKEN_PREFIX}[0-9a-f]{${TOKEN_BYTES * 2}}$`);

/** Null clears a limit. */
export type LimitChanges = Partial<Record<OwnLimit, Money | null>>;

export interface Agent {
  name: string;
  state: "active" | "frozen" | "revoked";
  /** Its own. The wallet's bind it too. */
  limits: Partial<Record<OwnLimit, string>>;
  createdAt?: string;
  revokedAt?: string;
}

export type AgentWithToken = Agent & { token: string };

export function readAgentName(typed: string): Result<string> {
  const name = typed.trim().toLowerCase();
  if (name.length <= MAX_NAME_LENGTH && PLAIN_NAME.test(name)) return accept(name);
  const shown = isAgentToken(name) ? "A token" : `"${oneLine(typed, MAX_NAME_LENGTH)}"`;
  return refuse("invalid_input", {
    message: `${shown} cannot be an agent's name.`,
    next: `Use up to ${MAX_NAME_LENGTH} of a-z, 0-9, ".", "_" and "-", and start with a letter or a digit.`,
  });
}

export function isAgentToken(token: string): boolean {
  return TOKEN_SHAPE.test(token);
}

const selectByToken = prepared((db, { hash }: { hash: string }) =>
  db.selectFrom("agents").select(["name", "revoked_at"]).where("token_hash", "=", hash),
);

export async function agentWithToken(db: Db, token: string): Promise<string | undefined> {
  const [row] = (await selectByToken(db, { hash: hashOf(token) })).rows;
  return row?.revoked_at === null ? row.name : undefined;
}

/** The default agent first, whether or not it has a row. */
export async function listAgents(db: Db): Promise<Agent[]> {
  const rows = await db.selectFrom("agents").selectAll().orderBy("name").execute();
  const { everything, agents: frozen } = await readFreezes(db);
  const byName = new Map(rows.map((row) => [row.name, row]));
  return [...new Set([DEFAULT_AGENT, ...byName.keys()])].map((name) =>
    viewOfAgent(name, byName.get(name), everything || frozen.includes(name)),
  );
}

export async function addAgent(
  tx: Db,
  name: string,
  limits: LimitChanges,
  now: number,
): Promise<Result<AgentWithToken>> {
  if (TAKEN_NAMES.includes(name)) return unchanged(`The name "${name}" is Purser's own.`, "Choose another.");
  const known = await readAgent(tx, name);
  if (known?.revoked_at === null)
    return unchanged(`There is an agent "${name}" already.`, `\`purser agents rotate ${name}\` gives it a new token.`);
  if (known) return isRevoked(name);
  const named = await tx.selectFrom("agents").select("name").where("name", "<>", DEFAULT_AGENT).execute();
  if (named.length >= MAX_AGENTS)
    return unchanged(`A wallet has ${MAX_AGENTS} agents at most.`, "`purser agents restore` reuses a revoked one.");
  await setOwnLimits(tx, name, limits, { now });
  return issueToken(tx, name, "agent.added", now);
}

export async function changeAgent(tx: Db, name: string, changes: LimitChanges, now: number): Promise<Result<Agent>> {
  if (name !== DEFAULT_AGENT && !(await readAgent(tx, name))) return unknown(name);
  await setOwnLimits(tx, name, changes, { now });
  return accept(await announce(tx, name, "agent.changed", now));
}

export async function rotateAgent(tx: Db, name: string, now: number): Promise<Result<AgentWithToken>> {
  const row = await namedAgent(tx, name);
  if (!row.ok) return row;
  return row.value.revoked_at === null ? issueToken(tx, name, "agent.rotated", now) : isRevoked(name);
}

/** Its payments and its name stay. Revoking twice is no error. */
export async function revokeAgent(tx: Db, name: string, now: number): Promise<Result<Agent>> {
  const row = await namedAgent(tx, name);
  if (!row.ok) return row;
  if (row.value.revoked_at !== null) return accept(viewOfAgent(name, row.value, false));
  await tx.updateTable("agents").set({ token_hash: null, revoked_at: now }).where("name", "=", name).execute();
  for (const question of await openQuestions(tx, { agent: name })) await conclude(tx, question, "denied", now);
  return accept(await announce(tx, name, "agent.revoked", now));
}

export async function restoreAgent(tx: Db, name: string, now: number): Promise<Result<AgentWithToken>> {
  const row = await namedAgent(tx, name);
  if (!row.ok) return row;
  if (row.value.revoked_at !== null) return issueToken(tx, name, "agent.restored", now);
  return unchanged(`"${name}" is not revoked.`, `\`purser agents rotate ${name}\` gives it a new token.`);
}

async function issueToken(tx: Db, name: string, notice: string, now: number): Promise<Result<AgentWithToken>> {
  const token = TOKEN_PREFIX + randomBytes(TOKEN_BYTES).toString("hex");
  await tx
    .updateTable("agents")
    .set({ token_hash: hashOf(token), revoked_at: null })
    .where("name", "=", name)
    .execute();
  return accept({ token, ...(await announce(tx, name, notice, now)) });
}

async function announce(tx: Db, name: string, notice: string, now: number): Promise<Agent> {
  const { everything, agents: frozen } = await readFreezes(tx);
  const agent = viewOfAgent(name, await readAgent(tx, name), everything || frozen.includes(name));
  await addNotice(tx, notice, { agent: name, limits: agent.limits }, now);
  return agent;
}

function viewOfAgent(name: string, row: AgentRow | undefined, frozen: boolean): Agent {
  const own = parseLimits(row?.limits);
  const revokedAt = row && row.revoked_at !== null ? isoTime(row.revoked_at) : undefined;
  return {
    name,
    state: revokedAt ? "revoked" : frozen ? "frozen" : "active",
    limits: Object.fromEntries(OWN_LIMITS.flatMap((limit) => (own[limit] ? [[limit, formatMoney(own[limit])]] : []))),
    createdAt: row && name !== DEFAULT_AGENT ? isoTime(row.created_at) : undefined,
    revokedAt,
  };
}

async function namedAgent(db: Db, name: string): Promise<Result<AgentRow>> {
  if (name === DEFAULT_AGENT) {
    return unchanged(
      "The default agent's token is PURSER_TOKEN, or the file `token` in the home folder.",
      "Replace that and restart the server. `purser freeze default` stops its payments at once.",
    );
  }
  const row = await readAgent(db, name);
  return row ? accept(row) : unknown(name);
}

/** A token is 256 random bits, so a fast hash is enough. */
function hashOf(token: string): string {
  return tokenDigest(token).toString("hex");
}

function isRevoked(name: string): Refusal {
  return unchanged(`"${name}" is revoked.`, `\`purser agents restore ${name}\` brings it back, with a new token.`);
}

function unknown(name: string): Refusal {
  const next = "Nothing was changed. `purser agents` lists them.";
  return refuse("not_found", { message: `There is no agent "${name}".`, next });
}

function unchanged(message: string, next: string): Refusal {
  return refuse("invalid_input", { message, next: `Nothing was changed. ${next}` });
}
