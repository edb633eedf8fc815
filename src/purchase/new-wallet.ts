import * as z from "zod";
import { accept, type Result, refuse } from "../core/errors.ts";
import { findNetwork, NETWORK_NAMES, type Network } from "../core/networks.ts";
import { oneLine } from "../core/text.ts";
import { howToFund } from "../wallet/funding.ts";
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

export function networkNamed(name: string): Result<Network> {
  const network = findNetwork(name);
  if (network) return accept(network);
  return refuse("invalid_input", {
    message: `Purser does not pay on "${oneLine(name, 40)}".`,
    next: `Nothing was changed. Use ${NETWORK_NAMES.join(" or ")}.`,
  });
}

export async function createWallet(context: Context, networkName: string): Promise<Result<NewWallet>> {
  const network = networkNamed(networkName);
  if (!network.ok) return network;
  const created = await context.wallet.create(network.value);
  return created.ok ? describeNewWallet(context, network.value) : created;
}

/** Funding is described for the network that will really be paid on, which NETWORK may make another than was asked. */
export async function describeNewWallet(
  { wallet, home, settings }: Context,
  asked: Network,
): Promise<Result<NewWallet>> {
  const account = await wallet.payer();
  if (!account.ok) return account;
  const network = wallet.network();
  if (!network.ok) return network;

  const { address } = account.value;
  const { name } = network.value;
  const overridden =
    network.value === asked ? "" : ` Purser is set to ${name}, so it pays there and not on ${asked.name}.`;
  return accept({
    address,
    network: name,
    fund: howToFund(address, network.value),
    file: home.wallet,
    encrypted: settings.passphrase !== undefined,
    note: `The wallet file needs a backup: without the key, the money is lost.${overridden}`,
  });
}
