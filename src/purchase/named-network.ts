import { accept, type Result, refuse } from "../core/errors.ts";
import { findNetwork, homeNetwork, type Network, suggestNetworks } from "../core/networks.ts";
import { oneLine } from "../core/text.ts";
import { familyOfAddress } from "../wallet/addresses.ts";

export function networkNamed(name: string): Result<Network> {
  const network = findNetwork(name);
  if (network) return accept(network);
  return refuse("invalid_input", {
    message: `Purser does not pay on "${oneLine(name, 40)}".`,
    next: `Nothing was changed. ${suggestNetworks(name)}`,
  });
}

/** The network that a caller named, which must be in the wallet's realm, or else the one that suits the address. */
export function networkFor(preferred: Network, named: string | undefined, address = ""): Result<Network> {
  if (named === undefined) return accept(homeNetwork(familyOfAddress(address) ?? preferred.family, preferred));
  const network = networkNamed(named);
  if (!network.ok || network.value.realm === preferred.realm) return network;
  return refuse("invalid_input", {
    message: `${network.value.name} is a ${network.value.realm} network, and this wallet is set to ${preferred.name}.`,
    next: `Nothing was changed. Name a ${preferred.realm} network, or none.`,
  });
}
