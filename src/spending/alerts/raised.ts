import { isoTime } from "../../core/clock.ts";
import { prepared } from "../../store/prepared.ts";
import type { Db } from "../../store/schema.ts";
import type { AlertRow } from "../../store/watch-schema.ts";
import type { Scope } from "../find-payments.ts";
import { addNotice, pruneNotices } from "../notices.ts";
import { DEFAULT_AGENT } from "../payment.ts";
import { type Alert, type Finding, keyOf, MAX_ALERTS } from "./alert.ts";

const PRUNED_AT_ONCE = 500;

const selectOne = prepared((db, { key, now }: { key: string; now: number }) =>
  db.selectFrom("alerts").selectAll().where("key", "=", key).where("ends_at", ">", now),
);
const upsertOne = prepared((db, { key, ...columns }: AlertRow) =>
  db
    .insertInto("alerts")
    .values({ key, ...columns })
    .onConflict((conflict) => conflict.column("key").doUpdateSet(columns)),
);
const deleteEnded = prepared((db, { now }: { now: number }) =>
  db
    .deleteFrom("alerts")
    .where("key", "in", db.selectFrom("alerts").select("key").where("ends_at", "<=", now).limit(PRUNED_AT_ONCE)),
);
const selectListed = (db: Db, { now, ...match }: { now: number; realm: string; agent?: string }) =>
  db
    .selectFrom("alerts")
    .select(["key", "shown"])
    .where((eb) => eb.and(match))
    .where((eb) => eb("urgency", ">", eb.lit(0)).and("ends_at", ">", now))
    .orderBy("urgency", "desc")
    .orderBy("raised_at", "desc")
    .limit((eb) => eb.lit(MAX_ALERTS));
const selectOfWallet = prepared((db, match: { now: number; realm: string }) => selectListed(db, match));
const selectOfAgent = prepared((db, match: { now: number; realm: string; agent: string }) => selectListed(db, match));

export function shownAs({ kind, message, agent, service, paymentId, rule }: Finding, at: number): Alert {
  return { kind, message, at: isoTime(at), agent, service, paymentId, rule };
}

export async function readRaised(db: Db, finding: Finding, now: number): Promise<AlertRow | undefined> {
  return (await selectOne(db, { key: keyOf(finding), now })).rows[0];
}

/** By key. Only those that were raised with an urgency. */
export async function listRaised(db: Db, { realm, agent }: Scope, now: number): Promise<Map<string, Alert>> {
  const { rows } = await (agent === DEFAULT_AGENT
    ? selectOfWallet(db, { now, realm })
    : selectOfAgent(db, { now, realm, agent }));
  return new Map(rows.map(({ key, shown }) => [key, JSON.parse(shown)]));
}

/** Raises the alert, or makes it last longer if it has been raised. */
export async function raise(tx: Db, finding: Finding, urgency: number, now: number): Promise<void> {
  const { realm, agent = DEFAULT_AGENT, at, endsAt } = finding;
  const raised = await readRaised(tx, finding, now);
  if (raised) {
    if (endsAt > raised.ends_at) await upsertOne(tx, { ...raised, ends_at: endsAt });
    return;
  }
  const alert = shownAs(finding, at);
  const shown = JSON.stringify(alert);
  await upsertOne(tx, { key: keyOf(finding), realm, agent, urgency, raised_at: at, ends_at: endsAt, shown });
  await addNotice(tx, "alert.raised", { ...alert, realm }, now);
  await pruneNotices(tx, now);
}

export async function pruneRaised(tx: Db, now: number): Promise<void> {
  await deleteEnded(tx, { now });
}
