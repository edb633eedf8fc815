import type { Explanation } from "../../core/errors.ts";
import type { EvmNetwork } from "../../core/networks.ts";

export function withoutEip3009({ title }: EvmNetwork): Explanation {
  return {
    message: `USDC on ${title} has no EIP-3009, which vouchers and \`purser wallet send\` need.`,
    next: "Use another network. `purser wallet export` lets another wallet move the money.",
  };
}
