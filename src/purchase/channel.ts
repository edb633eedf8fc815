import type { Result } from "../core/errors.ts";
import type { HttpRequest } from "../net/message.ts";
import type { Dispatch } from "../spending/open-calls.ts";
import type { Payment } from "../spending/payment.ts";
import type { Asked } from "./ask.ts";
import type { Caller } from "./caller.ts";
import type { Context } from "./purser.ts";
import type { Try } from "./record-try.ts";

/** How a seller is spoken to. All that is about money is the same on every channel. */
export interface Channel {
  /** Makes the request with no payment, to get either the answer or its price. */
  ask(context: Context, request: HttpRequest, caller: Caller, timeoutMs?: number): Promise<Result<Asked>>;
  /** Makes it once more, with the stored signature. Whatever goes wrong at the far end is a problem in the try. */
  send(context: Context, payment: Payment, dispatch: Dispatch, request: HttpRequest): Promise<Try>;
}
