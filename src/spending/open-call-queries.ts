import { prepared } from "../store/prepared.ts";
import type { OpenCallRow } from "../store/schema.ts";

type ById = Pick<OpenCallRow, "payment_id">;

export const insertCall = prepared((db, row: OpenCallRow) =>
  db
    .insertInto("open_calls")
    .values(row)
    .onConflict((conflict) => conflict.doNothing()),
);

export const selectCandidates = prepared(
  (db, like: Pick<OpenCallRow, "agent" | "realm" | "request_hash" | "tried_at">) =>
    db
      .selectFrom("open_calls as call")
      .innerJoin("payments", "payments.id", "call.payment_id")
      .select(["payment_id", "awaited_by", "sending_by", "tried_at", "created_at", "status"])
      .select((eb) => eb("dispatch", "is", null).as("answered"))
      .where("call.request_hash", "=", like.request_hash)
      .where("tried_at", ">", like.tried_at)
      .where("call.agent", "=", like.agent)
      .where("call.realm", "=", like.realm)
      .orderBy("tried_at"),
);

export const markAnswered = prepared((db, { payment_id, tried_at }: ById & Pick<OpenCallRow, "tried_at">) =>
  db
    .updateTable("open_calls")
    .set({ dispatch: null, problem: null, sending_by: null, tried_at })
    .where("payment_id", "=", payment_id),
);

export const deleteAnswered = prepared((db, { payment_id }: ById) =>
  db.deleteFrom("open_calls").where("payment_id", "=", payment_id).where("dispatch", "is", null),
);
