export interface AgentRow {
  name: string;
  /** SHA-256, in hexadecimal. Null for the default agent, whose token is not kept here, and for one that is revoked. */
  token_hash: string | null;
  /** JSON: its own limits, in budget units. */
  limits: string;
  /** JSON, for the default agent: each configured limit that the owner let it pass, as that limit stood then. */
  raised_over: string;
  /** The realm in which that was asked, and the only one in which it holds. */
  raised_in: string | null;
  created_at: number;
  revoked_at: number | null;
}

/** A question for the owner, and what became of it. */
export interface ApprovalRow {
  /** The payment's, or one of its own for a request to raise a limit or about an issued card. */
  id: string;
  kind: "payment" | "limit" | "card";
  agent: string;
  realm: string;
  state: "waiting" | "approved" | "denied" | "used" | "lapsed" | "replaced";
  request_hash: string | null;
  /** The payment takes the key only when it is made, so that a question uses none up. */
  idempotency_key: string | null;
  /** JSON: what the owner is shown besides the payment. */
  detail: string;
  asked_at: number;
  answered_at: number | null;
}

/** Something that the owner may want to hear of, and that is no change of a payment's status. */
export interface NoticeRow {
  seq: number;
  at: number;
  type: string;
  /** JSON. */
  data: string;
}

export interface ControlSchema {
  agents: AgentRow;
  /** `subject` is an agent, or empty for everything. */
  freezes: { subject: string; frozen_at: number };
  approvals: ApprovalRow;
  notices: NoticeRow;
  /** The holds of the last minute, kept only while a rule asks. `second` is since 1970. */
  recent_holds: { realm: string; second: number; holds: number };
  /** `address` is in lower case. */
  trust_scores: { address: string; score: number; read_at: number };
}
