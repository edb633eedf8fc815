import { MINUTE, SECOND } from "../../core/clock.ts";
import { type Refusal, refuse } from "../../core/errors.ts";
import { prepared } from "../../store/prepared.ts";
import type { Db } from "../../store/schema.ts";

// Holds are counted by the second, so the window is up to a second longer than a minute, and never shorter.

interface Window {
  realm: string;
  first: number;
  last: number;
}

const sumHolds = prepared((db, { realm, first, last }: Window) =>
  db
    .selectFrom("recent_holds")
    .select((eb) => eb.fn.sum<number | null>("holds").as("holds"))
    .where((eb) => eb("realm", "=", realm).and(eb.between("second", first, last))),
);
const forgetOthers = prepared((db, { realm, first, last }: Window) =>
  db.deleteFrom("recent_holds").where((eb) => eb("realm", "=", realm).and(eb.not(eb.between("second", first, last)))),
);
const addHold = prepared((db, row: { realm: string; second: number }) =>
  db
    .insertInto("recent_holds")
    .values({ ...row, holds: 1 })
    .onConflict((conflict) =>
      conflict.columns(["realm", "second"]).doUpdateSet((eb) => ({ holds: eb("recent_holds.holds", "+", 1) })),
    ),
);

export async function checkRate(db: Db, realm: string, most: number, now: number): Promise<Refusal | undefined> {
  const holds = Number((await sumHolds(db, windowAt(realm, now))).rows[0]?.holds ?? 0);
  if (holds < most) return undefined;
  const rule = "limits.callsPerMinute";
  return refuse(
    "over_limit",
    {
      message: `The wallet has made ${holds} payments in the last minute, and may make ${most} (${rule}).`,
      next: "Nothing was paid. Calling again in a minute may pay.",
    },
    { rule },
  );
}

export async function countHold(tx: Db, realm: string, now: number): Promise<void> {
  await forgetOthers(tx, windowAt(realm, now));
  await addHold(tx, { realm, second: Math.floor(now / SECOND) });
}

/** It reaches ahead too, since the clocks of several machines differ. */
function windowAt(realm: string, now: number): Window {
  return { realm, first: Math.floor((now - MINUTE) / SECOND), last: Math.floor((now + MINUTE) / SECOND) };
}
