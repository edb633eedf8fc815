import { refuse } from "../core/errors.ts";
import { type EvmNetwork, homeNetwork } from "../core/networks.ts";
import { listen, type Place } from "../net/listen.ts";
import { ownFacilitator } from "../paywall/facilitator/own-facilitator.ts";
import { facilitatorRoutes } from "../paywall/facilitator/routes.ts";
import { networkFor } from "../purchase/named-network.ts";
import { gasPayer } from "../purchase/submit.ts";
import { interrupted } from "./interrupted.ts";
import { DONE, type Ending, tell } from "./output.ts";
import { withContext } from "./with-purser.ts";

const DEFAULT_PORT = 8406;
const MIN_KEY_LENGTH = 16;

export function facilitator({
  host,
  port = DEFAULT_PORT,
  network: names,
}: Place & { network?: string[] }): Promise<Ending> {
  const stopped = interrupted();
  return withContext(async (context) => {
    const key = context.settings.facilitatorKey;
    if (key === undefined || key.length < MIN_KEY_LENGTH) {
      return refuse("bad_config", {
        message: `PURSER_FACILITATOR_KEY must be set, to ${MIN_KEY_LENGTH} characters or more: whoever can settle here spends your gas.`,
        next: "Set it to a long random secret, and give the same to each seller.",
      });
    }
    const networks: EvmNetwork[] = [];
    for (const name of names ?? [homeNetwork("evm", context.network).name]) {
      const network = networkFor(context.network, name);
      if (!network.ok) return network;
      if (network.value.family !== "evm")
        return refuse("invalid_input", {
          message: `${network.value.name} is not an EVM network.`,
          next: "This facilitator settles on EVM networks only.",
        });
      networks.push(network.value);
    }
    const own = await ownFacilitator(context, networks);
    if (!own.ok) return own;

    const serving = await listen(facilitatorRoutes(own.value, key).fetch, { host, port });
    tell(`The facilitator is serving ${serving.url}, for USDC on ${networks.map(({ name }) => name).join(", ")}.`);
    for (const network of networks) {
      const gas = await gasPayer(context, network, `Send it a little ${network.coin}.`);
      if (!gas.ok) tell(`Nothing can be settled yet. ${gas.error.message} ${gas.error.next}`);
    }
    await stopped;
    await serving.close();
    return DONE;
  });
}
