import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { homeNetwork, NETWORKS, type Network } from "../core/networks.ts";
import { within } from "../core/waiting.ts";
import { lastKnownBalance, type Reading } from "../wallet/balances.ts";
import type { Context } from "./purser.ts";

/** One account's USDC on one network. */
export interface Holding {
  network: Network;
  address: string;
  /** The newest there is. */
  reading?: Reading;
  /** Why it is not from just now. */
  trouble?: Refusal;
}

interface Looking {
  also?: readonly Network[];
  patienceMs: number;
}

/**
 * The wallet's balances in its realm, the preferred network's first. An owner who has named RPCs has chosen whom to
 * tell the address, so beyond those only each key's home network is asked, and any where money was last seen.
 */
export async function readHoldings(context: Context, { also = [], patienceMs }: Looking): Promise<Result<Holding[]>> {
  const { wallet, store, balances, settings, network: preferred } = context;
  const accounts = await wallet.accounts();
  if (!accounts.ok) return accounts;
  const { ownRpcs } = settings;

  async function look(network: Network): Promise<Holding[]> {
    const address = accounts.ok ? accounts.value.get(network.family)?.address : undefined;
    if (!address) return [];
    const known = await store.read((db) => lastKnownBalance(db, network, address));
    const wanted = also.includes(network) || homeNetwork(network.family, preferred) === network;
    const named = ownRpcs.includes(network);
    if (!wanted && !named && ownRpcs.length > 0 && !known?.balance.units) return [];

    const fresh = (await within(patienceMs, balances.read(network, address))) ?? tooSlow(network);
    const holding = fresh.ok
      ? { network, address, reading: fresh.value }
      : { network, address, reading: known, trouble: fresh };
    return wanted || holding.reading?.balance.units || (named && holding.reading) ? [holding] : [];
  }

  const others = NETWORKS.filter((network) => network.realm === preferred.realm && network !== preferred);
  return accept((await Promise.all([preferred, ...others].map(look))).flat());
}

function tooSlow({ title }: Network): Refusal {
  return refuse("unreachable", { message: `${title} did not answer in time.`, next: "Asking again is free." });
}
