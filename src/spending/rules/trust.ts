import { HOUR } from "../../core/clock.ts";
import type { Refusal } from "../../core/errors.ts";
import { prepared } from "../../store/prepared.ts";
import type { Db } from "../../store/schema.ts";
import { blocked } from "./policy.ts";

const SCORE_LASTS_MS = HOUR;
const RULE = "payees.minTrustScore";

const selectScore = prepared((db, { address }: { address: string }) =>
  db.selectFrom("trust_scores").selectAll().where("address", "=", address),
);

export async function knownScore(db: Db, payee: string, now: number): Promise<number | undefined> {
  const [row] = (await selectScore(db, { address: payee.toLowerCase() })).rows;
  return row && Math.abs(now - row.read_at) < SCORE_LASTS_MS ? row.score : undefined;
}

export async function keepScore(tx: Db, payee: string, score: number, now: number): Promise<void> {
  await tx
    .deleteFrom("trust_scores")
    .where("read_at", "<", now - SCORE_LASTS_MS)
    .execute();
  await tx
    .insertInto("trust_scores")
    .values({ address: payee.toLowerCase(), score, read_at: now })
    .onConflict((conflict) => conflict.column("address").doUpdateSet({ score, read_at: now }))
    .execute();
}

export async function checkTrust(db: Db, payee: string, least: number, now: number): Promise<Refusal | undefined> {
  const score = await knownScore(db, payee, now);
  if (score === undefined) {
    const refusal = blocked(
      RULE,
      `The trust score of ${payee} could not be had, and the owner asks for ${least}`,
      "Try again later; a later try may pay.",
    );
    return { ...refusal, details: { ...refusal.details, requireOnline: true } };
  }
  return score < least
    ? blocked(RULE, `${payee} has a trust score of ${score}, and the owner asks for ${least}`)
    : undefined;
}
