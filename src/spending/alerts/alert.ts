import * as z from "zod";
import type { Realm } from "../../core/networks.ts";
import { DEFAULT_AGENT } from "../payment.ts";

/** The most pressing first. */
export const ALERT_KINDS = [
  "payment_unknown",
  "queue_unsynced",
  "budget",
  "failure_streak",
  "price_spike",
  "duplicate",
  "burst",
  "new_service",
] as const;

export const MAX_ALERTS = 20;

export const alertView = z.object({
  kind: z.enum(ALERT_KINDS),
  message: z.string(),
  at: z.string(),
  /** Absent if it is about the whole wallet. */
  agent: z.string().optional(),
  service: z.string().optional(),
  paymentId: z.string().optional(),
  rule: z.string().optional(),
});

export type Alert = z.infer<typeof alertView>;

/** A reason for an alert, which may have been raised already. */
export interface Finding extends Omit<Alert, "at"> {
  realm: Realm;
  /** Tells it from others of its kind, realm and agent. */
  subject: string;
  at: number;
  /** Found again before this, it is the same alert. */
  endsAt: number;
}

export function keyOf({ kind, realm, agent, subject }: Finding): string {
  return JSON.stringify([kind, realm, agent, subject]);
}

export function urgencyOf(kind: Alert["kind"]): number {
  return ALERT_KINDS.length - ALERT_KINDS.indexOf(kind);
}

/** For a message, which the owner may read among those of other agents. */
export function byAgent(agent: string): string {
  return agent === DEFAULT_AGENT ? "" : ` by ${agent}`;
}
