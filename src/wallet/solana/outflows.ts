import * as z from "zod";
import { SECOND } from "../../core/clock.ts";
import type { Result } from "../../core/errors.ts";
import type { SolanaNetwork } from "../../core/networks.ts";
import type { Outflow, OutflowPage } from "../chain.ts";
import type { Call, Rpc } from "../rpc.ts";
import { entry, readLanded } from "./history-search.ts";
import { readClock, tokenAccountOf } from "./holdings.ts";

/** Each entry takes a request of its own, and a page must fit in what a public RPC allows at once. */
const PAGE = 20;
const FORGOTTEN = "The RPC keeps no older history.";

const listing = z.array(entry.extend({ blockTime: z.int().nullish() }));
const balances = z.array(
  z.object({ mint: z.string(), owner: z.string(), uiTokenAmount: z.object({ amount: z.string().regex(/^\d+$/) }) }),
);
const landed = z.object({ meta: z.object({ preTokenBalances: balances, postTokenBalances: balances }) });

/** A page is a few entries of the token account's history. */
export function solanaOutflows(
  { ask, call }: Rpc,
  network: SolanaNetwork,
  owner: string,
  since: number,
): Promise<Result<OutflowPage>> {
  return ask(async () => {
    const [account, { slot, time: until }] = await Promise.all([tokenAccountOf(owner, network), readClock(call)]);

    async function page(reached: number, before?: string): Promise<OutflowPage> {
      // Behind a load balancer, a node that lags would leave out the newest, or not know `before`.
      const options = { commitment: "confirmed", minContextSlot: slot, before, limit: PAGE };
      const entries = listing.parse(await call("getSignaturesForAddress", [account, options]));
      if (entries.length === 0) {
        const from = Math.max(since, await startOfHistory(call));
        return { outflows: [], from, until, gap: from > since ? FORGOTTEN : undefined };
      }
      const outflows: Outflow[] = [];
      let from = reached;
      for (const { signature, err, blockTime } of entries) {
        const at = blockTime ? blockTime * SECOND : since;
        if (at < since) return { outflows, from: since, until };
        // An older entry may be of the same second.
        if (blockTime) from = Math.min(until, at + SECOND);
        if (err !== null) continue;
        const moves = movesIn(landed.parse(await readLanded(call, signature)), network, owner);
        outflows.push(...moves.map((move) => ({ ...move, transaction: signature, at })));
      }
      return { outflows, from, until, older: () => ask(() => page(from, entries.at(-1)?.signature)) };
    }
    return page(until);
  });
}

async function startOfHistory(call: Call): Promise<number> {
  const first = z.int().parse(await call("getFirstAvailableBlock", []));
  return first === 0 ? 0 : z.int().parse(await call("getBlockTime", [first])) * SECOND;
}

/** By balances, not by instructions, so that a burn, a delegate's transfer and a change of owner all show. */
function movesIn(
  { meta }: z.infer<typeof landed>,
  { usdc }: SolanaNetwork,
  owner: string,
): Pick<Outflow, "to" | "units">[] {
  const changes = new Map<string, bigint>();
  for (const [list, sign] of [
    [meta.preTokenBalances, -1n],
    [meta.postTokenBalances, 1n],
  ] as const) {
    for (const { owner: holder, uiTokenAmount } of list.filter(({ mint }) => mint === usdc.address))
      changes.set(holder, (changes.get(holder) ?? 0n) + sign * BigInt(uiTokenAmount.amount));
  }
  const lost = -(changes.get(owner) ?? 0n);
  if (lost <= 0n) return [];
  const gains = [...changes].filter(([, units]) => units > 0n).map(([to, units]) => ({ to, units }));
  // Where others paid too, or some was burnt, nothing says whose money went where.
  return gains.reduce((sum, { units }) => sum + units, 0n) === lost ? gains : [{ units: lost }];
}
