/** An alert that has been raised. While its row lasts, it is not raised again. */
export interface AlertRow {
  key: string;
  realm: string;
  agent: string;
  /** Higher is more pressing. 0 for one that is listed only while it is found to hold. */
  urgency: number;
  raised_at: number;
  ends_at: number;
  /** JSON: the alert as it is shown. */
  shown: string;
}

/** What an agent last paid a service or an endpoint. */
export interface LastPaidRow {
  key: string;
  /** Budget units, as digits. */
  units: string;
  /** The event of that payment. */
  seq: number;
  paid_at: number;
}

export interface OutboxRow {
  /** The webhook-id. */
  id: string;
  place: number;
  body: string;
  happened_at: number;
  tries: number;
  due_at: number;
}

/** One row. */
export interface SenderRow {
  id: number;
  /** The session that is sending, until `held_until`. */
  holder: string | null;
  held_until: number;
  paused_until: number;
  failures_in_row: number;
  /** Why the last try failed, if it did. */
  problem: string | null;
  /** Messages that grew too old in the outbox. */
  dropped: number;
}

export interface WatchSchema {
  /** How far each follower has read `events` or `notices`. */
  cursors: { name: string; seq: number };
  alerts: AlertRow;
  last_paid: LastPaidRow;
  outbox: OutboxRow;
  webhook_sender: SenderRow;
}
