import { type Refusal, refuse } from "../../core/errors.ts";
import { prepared } from "../../store/prepared.ts";
import type { Db } from "../../store/schema.ts";
import { addNotice } from "../notices.ts";

const EVERYTHING = "";

export interface Freezes {
  everything: boolean;
  agents: string[];
}

const selectFreezes = prepared((db, { agent }: { agent: string }) =>
  db.selectFrom("freezes").select("subject").where("subject", "in", [EVERYTHING, agent]).orderBy("subject"),
);

export async function checkFreeze(db: Db, agent: string): Promise<Refusal | undefined> {
  const [freeze] = (await selectFreezes(db, { agent })).rows;
  return (
    freeze &&
    refuse("frozen", {
      message: `The owner has frozen ${freeze.subject === EVERYTHING ? "the wallet" : "this agent"}.`,
      next: "Nothing was paid. Only the owner can lift a freeze, with `purser unfreeze`.",
    })
  );
}

/** For one agent, or for everything. The two are apart: lifting one leaves the other. */
export async function setFrozen(tx: Db, frozen: boolean, agent: string | undefined, now: number): Promise<void> {
  const subject = agent ?? EVERYTHING;
  const was = await tx.selectFrom("freezes").select("subject").where("subject", "=", subject).executeTakeFirst();
  if (frozen === Boolean(was)) return;
  if (frozen) await tx.insertInto("freezes").values({ subject, frozen_at: now }).execute();
  else await tx.deleteFrom("freezes").where("subject", "=", subject).execute();
  await addNotice(tx, frozen ? "freeze.set" : "freeze.lifted", { agent: agent ?? null }, now);
}

export async function readFreezes(db: Db): Promise<Freezes> {
  const subjects = (await db.selectFrom("freezes").select("subject").orderBy("subject").execute()).map(
    ({ subject }) => subject,
  );
  return { everything: subjects.includes(EVERYTHING), agents: subjects.filter((subject) => subject !== EVERYTHING) };
}
