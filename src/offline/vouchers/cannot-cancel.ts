import { type Refusal, refuse } from "../../core/errors.ts";
import type { Network } from "../../core/networks.ts";

export function cannotCancel({ title }: Network): Refusal {
  return refuse("invalid_input", {
    message: `A voucher on ${title} cannot be cancelled: USDC there has no call that withdraws an authorization.`,
    next: "Nothing was changed. It counts until it is settled or expires, and this wallet's next sync settles it.",
  });
}
