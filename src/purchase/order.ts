import type { Money } from "../core/money.ts";
import type { HttpRequest } from "../net/message.ts";
import type { Answer } from "../spending/answers.ts";
import type { Payment } from "../spending/payment.ts";
import type { Tried } from "./attempts.ts";
import type { Channel } from "./channel.ts";

/** One request to one seller. */
export interface Order {
  request: HttpRequest;
  channel: Channel;
  requestHash: string;
  /** What the owner is shown in place of the method, when asked to approve. */
  action?: string;
  maxPrice?: Money;
  idempotencyKey?: string;
  promised?: Promised;
  checkInput?: boolean;
  expectedFields?: readonly string[];
  /** The payments that its call has made to other sellers. */
  follows?: readonly Payment[];
  /** How long the seller has to name its price, if less than usual. */
  patienceMs?: number;
}

/** What a manifest said of a seller. A live offer that departs from it is not paid. */
export interface Promised {
  price?: Money;
  /** `network` is a name or a CAIP-2 id. Without one, the address holds on any network. */
  payees?: readonly { network?: string; payTo: string }[];
}

export interface Bought {
  answer: Answer;
  /** Absent if the answer was free. */
  payment?: Payment;
  /** True if this call made no payment of its own, and completed or repeated an earlier one. */
  retry: boolean;
  /** For a call with fallbacks. */
  tried?: Tried;
}
