import { type Insertable, type Selectable, sql } from "kysely";
import { accept, type Result } from "../core/errors.ts";
import type { HubOutcome } from "../protocols/hub.ts";
import type { HubPaymentRow } from "../store/hub-schema.ts";
import { prepared } from "../store/prepared.ts";
import type { Db } from "../store/schema.ts";
import { type Checked, reject } from "./check-upload.ts";

export type HubPayment = Selectable<HubPaymentRow>;
export type Standing = Pick<HubPayment, "status" | "code" | "message">;
export type Recorded = Pick<HubPayment, (typeof RECORDED)[number]>;

type NewPayment = Required<Omit<Insertable<HubPaymentRow>, "seq" | "batch_id">>;
type Seq = Pick<HubPayment, "seq">;

const RECORDED = ["seq", "digest", "transaction_id", "status", "code", "message", "reference"] as const;

const selectAlike = prepared((db, values: { terminalId: string; transactionId: string; nullifier: string }) =>
  db
    .selectFrom("hub_payments")
    .select(RECORDED)
    .where((eb) =>
      eb.or([
        eb("terminal_id", "=", values.terminalId).and("transaction_id", "=", values.transactionId),
        eb("nullifier", "=", values.nullifier),
      ]),
    ),
);
const selectBySeq = prepared((db, { seq }: Seq) => db.selectFrom("hub_payments").selectAll().where("seq", "=", seq));

export const insertPayment = prepared((db, row: NewPayment) => db.insertInto("hub_payments").values(row));

/** Of two processes that each made a PaymentIntent, only the first's is kept, and only that one is ever confirmed. */
export const keepIntent = prepared((db, { seq, reference }: Seq & { reference: string }) =>
  db
    .updateTable("hub_payments")
    .set({ reference, sealed: null })
    .where("seq", "=", seq)
    .where("status", "=", "unknown")
    .where("reference", "is", null),
);

/** Changes nothing if the payment has been decided, or has had another PaymentIntent kept, since it was read. */
export const updateStanding = prepared((db, values: Standing & Pick<HubPayment, "seq" | "reference" | "key_round">) =>
  db
    .updateTable("hub_payments")
    .set({
      status: values.status,
      code: values.code,
      message: values.message,
      key_round: values.key_round,
      sealed: sql<string | null>`case when ${values.status} = 'unknown' then sealed end`,
    })
    .where("seq", "=", values.seq)
    .where("status", "=", "unknown")
    .where(sql<boolean>`coalesce(reference, '') = coalesce(${values.reference}, '')`),
);

/** The hub's record of this very statement, nothing if it is new, or a refusal if it clashes with another. */
export async function findEarlier(db: Db, { statement, digest }: Checked): Promise<Result<Recorded | undefined>> {
  const { terminalId, transactionId, nullifier } = statement;
  const { rows } = await selectAlike(db, { terminalId, transactionId, nullifier });
  const earlier = rows.find((row) => row.transaction_id === transactionId);
  if (earlier?.digest === digest) return accept(earlier);
  if (earlier) return reject("idempotency_conflict", "This terminal has sent another payment with this transactionId.");
  return rows.length > 0
    ? reject("replay", "The hub already has this payment, under another transactionId.")
    : accept(undefined);
}

export async function paymentAt(db: Db, seq: number): Promise<HubPayment> {
  const [payment] = (await selectBySeq(db, { seq })).rows;
  if (!payment) throw new Error(`the hub's payment ${seq} is missing`);
  return payment;
}

export async function undecidedPayments(db: Db): Promise<number[]> {
  const rows = await db
    .selectFrom("hub_payments")
    .select("seq")
    .where("status", "=", sql.lit("unknown" as const))
    .orderBy("seq")
    .execute();
  return rows.map(({ seq }) => seq);
}

export function outcomeOf(payment: Omit<Recorded, "seq">): HubOutcome {
  return {
    transactionId: payment.transaction_id,
    status: payment.status,
    code: payment.code ?? undefined,
    message: payment.message ?? undefined,
    reference: payment.reference ?? undefined,
  };
}

/** What a card's token is sealed under. */
export function sealLabel({ digest }: { digest: string }): string {
  return `hub payment ${digest}`;
}
