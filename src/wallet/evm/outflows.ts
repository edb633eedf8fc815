import { type Client, getAddress, slice, toEventSelector } from "viem";
import { getBlock } from "viem/actions";
import { SECOND } from "../../core/clock.ts";
import type { Result } from "../../core/errors.ts";
import type { EvmNetwork } from "../../core/networks.ts";
import type { OutflowPage } from "../chain.ts";
import { blockSoonAfter } from "./evidence.ts";
import { topicOf } from "./log-search.ts";
import { newestLogs } from "./log-walk.ts";
import type { Ask } from "./rpc.ts";
import { TRANSFER } from "./usdc-abi.ts";

/** A page is one range of USDC's Transfer logs. */
export function evmOutflows(ask: Ask, network: EvmNetwork, owner: string, since: number): Promise<Result<OutflowPage>> {
  const filter = { address: network.usdc.address, topics: [toEventSelector(TRANSFER), topicOf(owner)] };
  const gap =
    network.coin === "USDC"
      ? `On ${network.title}, USDC is also the native coin, whose moves are not read.`
      : undefined;

  return ask(async (client) => {
    const head = await getBlock(client);
    const until = Number(head.timestamp) * SECOND;
    if (until < since) return { outflows: [], from: since, until, gap };
    const first = await blockSoonAfter(client, BigInt(Math.ceil(since / SECOND)), head, 1n);

    async function page(client: Client, last: bigint, widest?: bigint): Promise<OutflowPage> {
      const { from, range, logs } = await newestLogs(client, filter, first, last, widest);
      const at = from === first ? since : Number((await getBlock(client, { blockNumber: from })).timestamp) * SECOND;
      const outflows = logs.map(({ transaction, topics, data }) => {
        const to = topics[2] && getAddress(slice(topics[2], 12));
        return { transaction, to, units: BigInt(data), at };
      });
      if (from === first) return { outflows, from: since, until, gap };
      // The block before may have closed in the same second.
      return { outflows, from: at + SECOND, until, older: () => ask((next) => page(next, from - 1n, range)) };
    }
    return page(client, head.number);
  });
}
