import type { Result } from "../core/errors.ts";
import { lazily } from "../core/waiting.ts";
import type { Caller } from "../purchase/caller.ts";
import type { Context } from "../purchase/purser.ts";
import type { Acceptance } from "./acceptance.ts";
import { invalid, type OfflineInput } from "./offline-input.ts";

type Pay = (context: Context, input: OfflineInput, target: string, caller: Caller) => Promise<Result<Acceptance>>;

interface Way {
  target: "cardToken" | "payTo" | "url";
  /** The arguments that mean nothing to this kind. Ignoring one would be a guess at what was meant. */
  without: readonly (keyof OfflineInput)[];
  load: () => Promise<Pay>;
}

const REQUEST = ["method", "headers", "body"] as const;

const WAYS: readonly Way[] = [
  {
    target: "cardToken",
    without: [...REQUEST, "network"],
    load: lazily(async () => (await import("./cards/take-card.ts")).takeCard),
  },
  {
    target: "payTo",
    without: [...REQUEST, "paymentMethod"],
    load: lazily(async () => (await import("./vouchers/issue-voucher.ts")).issueVoucher),
  },
  {
    target: "url",
    without: ["paymentMethod"],
    load: lazily(async () => (await import("./calls/defer-call.ts")).deferCall),
  },
];

export async function payOffline(context: Context, input: OfflineInput, caller: Caller): Promise<Result<Acceptance>> {
  const [way, another] = WAYS.filter(({ target }) => input[target] !== undefined);
  if (!way || another) return invalid("Give exactly one of cardToken, payTo and url.");
  const stray = way.without.find((name) => input[name] !== undefined);
  if (stray) return invalid(`${stray} does not go with ${way.target}.`);
  return (await way.load())(context, input, String(input[way.target]), caller);
}
