import * as z from "zod";
import { accept, type Result } from "../core/errors.ts";
import { homeNetwork, type Network } from "../core/networks.ts";
import { howToFund } from "../wallet/funding.ts";
import { networkNamed } from "./named-network.ts";
import type { Context } from "./purser.ts";

export const newWalletView = z.object({
  address: z.string(),
  network: z.string(),
  fund: z.string(),
  file: z.string(),
  encrypted: z.boolean(),
  note: z.string(),
});

export type NewWallet = z.infer<typeof newWalletView>;

export async function createWallet(context: Context, networkName: string): Promise<Result<NewWallet>> {
  const network = networkNamed(networkName);
  if (!network.ok) return network;
  const created = await context.wallet.create(network.value);
  return created.ok ? describeNewWallet(context, network.value) : created;
}

/** Funding is described for a network that will really be paid on: a wallet never leaves its realm for a new key. */
export async function describeNewWallet(
  { wallet, home, settings }: Context,
  asked: Network,
): Promise<Result<NewWallet>> {
  const account = await wallet.payer(asked);
  if (!account.ok) return account;
  const preferred = wallet.network();
  if (!preferred.ok) return preferred;

  const { address } = account.value;
  const network = asked.realm === preferred.value.realm ? asked : homeNetwork(asked.family, preferred.value);
  const overridden =
    network === asked
      ? ""
      : ` Purser is set to ${preferred.value.name}, so it pays on ${network.name} and not on ${asked.name}.`;
  return accept({
    address,
    network: network.name,
    fund: howToFund(address, network),
    file: home.wallet,
    encrypted: settings.passphrase !== undefined,
    note: `The wallet file needs a backup: without the key, the money is lost.${overridden}`,
  });
}
