import { accept, type Result, refuse } from "../core/errors.ts";
import type { Network } from "../core/networks.ts";
import { maySettle, settleThrough } from "../protocols/x402/facilitator.ts";
import type { Account, Authorization, Terms } from "../wallet/account.ts";
import type { Context } from "./purser.ts";

export type Submit = (terms: Terms, authorization: Authorization) => Promise<Result<void>>;

/** The way to put an authorization on the chain with no seller: through the facilitator, or else by paying the gas. */
export async function submitter(context: Context, network: Network): Promise<Result<Submit>> {
  const { facilitatorUrl: url, facilitatorKey: key } = context.settings;
  // On Solana the fee payer is part of what is signed, so no facilitator can take it up afterwards.
  if (url && network.family !== "solana" && (await maySettle(context.http, { url, key }, network)))
    return accept(async (terms, authorization) => {
      const settled = await settleThrough(context.http, { url, key }, terms, authorization);
      if (!settled.ok) return settled;
      if (settled.value) (await context.chain(network)).lookAt?.(authorization.signed, settled.value);
      return accept(undefined);
    });
  const account = await gasPayer(
    context,
    network,
    `Send it a little ${network.coin}${network.family === "solana" ? "" : `, or set PURSER_FACILITATOR_URL to a facilitator that pays the gas on ${network.name}`}.`,
  );
  if (!account.ok) return account;
  return accept(async (_terms, authorization) => (await context.chain(network)).submit(authorization, account.value));
}

/** The wallet's account, if it can pay for one transaction. */
export async function gasPayer(context: Context, network: Network, advice: string): Promise<Result<Account>> {
  const account = await context.wallet.payer(network);
  if (!account.ok) return account;
  const { address } = account.value;
  const hasGas = await (await context.chain(network)).canPayGas(address);
  if (!hasGas.ok) return hasGas;
  if (hasGas.value) return accept(account.value);
  return refuse("insufficient_funds", {
    message: `This needs gas, and ${address} has too little ${network.coin} on ${network.title}.`,
    next: advice,
  });
}
