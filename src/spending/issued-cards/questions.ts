import { HOUR } from "../../core/clock.ts";
import { accept, type Refusal, type Result, refuse } from "../../core/errors.ts";
import type { Db } from "../../store/schema.ts";
import { lastAsked, MAX_OPEN_APPROVALS } from "../approvals/payments.ts";
import { type Approval, ask, conclude, lapsesAt, openQuestions } from "../approvals/questions.ts";
import type { Scope } from "../find-payments.ts";
import { newId } from "../ledger.ts";
import { blocked } from "../rules/policy.ts";

export interface CardQuestion extends Scope {
  /** The same for a question that is asked again. */
  requestHash: string;
  card: NonNullable<Approval["card"]>;
  reason?: string;
}

/** For one agent. Each is a notice to the owner, also when it replaces the one before. */
const MAX_QUESTIONS_AN_HOUR = 20;
const RULE = "cards.approveAbove";

/** Asks the owner, unless this very question is open or was denied within a day. */
export async function askAboutCard(
  tx: Db,
  question: CardQuestion,
  now: number,
): Promise<Result<{ id: string; approved: boolean }>> {
  const { agent, realm, requestHash, card, reason } = question;
  const last = await lastAsked(tx, question);
  if (last?.state === "denied" && now < lapsesAt(last)) {
    return blocked(RULE, "The owner has denied this", "For a day, the same request is not put to the owner again.");
  }
  if (last?.state === "waiting" || last?.state === "approved") {
    if (now < lapsesAt(last)) return accept({ id: last.id, approved: last.state === "approved" });
    await conclude(tx, last, "lapsed", now);
  }
  const open = (await openQuestions(tx, { agent })).filter((row) => now < lapsesAt(row));
  if (open.length >= MAX_OPEN_APPROVALS) return tooManyQuestions();
  const recent = await tx
    .selectFrom("approvals")
    .select("id")
    .where((eb) => eb.and({ agent, realm, kind: "card" as const }))
    .where("asked_at", ">", now - HOUR)
    .execute();
  if (recent.length >= MAX_QUESTIONS_AN_HOUR) {
    const message = `An agent may put ${MAX_QUESTIONS_AN_HOUR} questions about cards to the owner in an hour.`;
    return refuse("rate_limited", { message, next: "No card was made. Ask again later, which is free." });
  }

  const id = newId("lim");
  const detail = JSON.stringify({ card, reason });
  const about = { id, agent, realm, request_hash: requestHash, idempotency_key: null, detail, asked_at: now };
  await ask(tx, { ...about, kind: "card" });
  return accept({ id, approved: false });
}

/** A question describes the card as it was, so a change to the card ends it. */
export async function withdrawQuestions(
  tx: Db,
  card: Scope & { id: string },
  now: number,
  exceptHash?: string,
): Promise<void> {
  for (const row of await openQuestions(tx, { agent: card.agent, realm: card.realm, kind: "card" })) {
    const isAboutIt = JSON.parse(row.detail).card.id === card.id;
    if (isAboutIt && row.request_hash !== exceptHash) await conclude(tx, row, "replaced", now);
  }
}

export function howToApprove(id: string): string {
  return `Ask the owner to run \`purser approve ${id}\`, or to answer in the console.`;
}

function tooManyQuestions(): Refusal {
  const message = `This needs the owner's approval, and ${MAX_OPEN_APPROVALS} of this agent's requests already wait for it.`;
  return refuse(
    "over_limit",
    { message, next: "Nothing was paid. Wait for the owner to answer them." },
    { rule: RULE },
  );
}
