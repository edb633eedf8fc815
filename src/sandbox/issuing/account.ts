import { randomBytes } from "node:crypto";

// The objects of Stripe Issuing, with the fields that matter here and under Stripe's names for them.

export interface Card {
  id: string;
  object: "issuing.card";
  livemode: boolean;
  created: number;
  type: string;
  status: string;
  currency: string;
  last4: string;
  exp_month: number;
  exp_year: number;
  cardholder: { id: string; name: string };
  metadata: Record<string, string>;
  lifecycle_controls: { cancel_after: { payment_count: number } } | null;
  spending_controls: { allowed_categories: string[] | null; spending_limits: { amount: number; interval: string }[] };
}

interface Purchase {
  id: string;
  livemode: boolean;
  created: number;
  amount: number;
  currency: string;
  merchant_data: { name: string; category: string };
}

export interface Transaction extends Purchase {
  object: "issuing.transaction";
  type: "capture" | "refund";
  card: string;
  authorization: string | null;
}

export interface Authorization extends Purchase {
  object: "issuing.authorization";
  card: Card;
  approved: boolean;
  status: "pending" | "closed" | "reversed" | "expired";
  pending_request: { amount: number; currency: string } | null;
  request_history: { amount: number; approved: boolean; created: number; reason: string }[];
  transactions: Transaction[];
}

export interface Account {
  livemode: boolean;
  cardholder: Card["cardholder"];
  cards: Map<string, Card>;
  secrets: Map<string, { number: string; cvc: string }>;
  authorizations: Map<string, Authorization>;
  transactions: Map<string, Transaction>;
  /** Seconds since 1970. */
  now(): number;
  emit(type: string, object: object): Promise<void>;
  /** Sends the real-time request. */
  ask(authorization: Authorization): Promise<{ approved: boolean; reason: string }>;
}

export class ApiError extends Error {
  readonly status: 400 | 404;

  constructor(message: string, status: 400 | 404 = 400) {
    super(message);
    this.status = status;
  }
}

export function newId(prefix: string): string {
  return `${prefix}_${randomBytes(12).toString("hex")}`;
}

export function lookUp<T>(objects: ReadonlyMap<string, T>, id: string | null | undefined): T {
  const found = objects.get(id ?? "");
  if (found === undefined) throw new ApiError(`No such object: '${id}'`, 404);
  return found;
}

export function amountIn(form: URLSearchParams, name: string, otherwise?: number): number {
  const typed = form.get(name) ?? String(otherwise);
  if (!/^\d{1,11}$/.test(typed)) throw new ApiError(`Invalid integer: ${name}`);
  return Number(typed);
}
