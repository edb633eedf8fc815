import * as z from "zod";
import { isoTime, SECOND } from "../core/clock.ts";
import { accept, type Result } from "../core/errors.ts";
import { formatMoney } from "../core/money.ts";
import { homeNetwork } from "../core/networks.ts";
import { within } from "../core/waiting.ts";
import { howToFund } from "../wallet/funding.ts";
import { MODES, modeOf } from "../wallet/mode.ts";
import { type Holding, readHoldings } from "./holdings.ts";
import type { Context } from "./purser.ts";
import { CHAIN_PATIENCE_MS } from "./reconcile.ts";

const accountView = z.object({
  address: z.string(),
  network: z.string(),
  balance: z.string().nullable(),
  online: z.boolean(),
  asOf: z.string().optional(),
  ageSeconds: z.number().optional(),
  fund: z.string().optional(),
  note: z.string().optional(),
});

export const balanceView = accountView.extend({
  address: z.string().nullable(),
  online: z.boolean().optional(),
  currency: z.string(),
  mode: z.enum(MODES),
  accounts: z.array(accountView),
});

export type BalanceReport = z.infer<typeof balanceView>;

/**
 * Each balance from its chain, or else the last known one with its age. A balance never read is null, not zero.
 * The fields at the top are those of the preferred network, or of the first key's if that one has no key.
 */
export async function reportBalance(context: Context): Promise<Result<BalanceReport>> {
  const keys = await context.wallet.accounts();
  if (!keys.ok) return keys;
  const holdings = await readHoldings(context, { patienceMs: CHAIN_PATIENCE_MS });
  if (!holdings.ok) return holdings;

  const accounts = await Promise.all(holdings.value.map((holding) => viewOf(context, holding)));
  const none = {
    address: null,
    balance: null,
    network: context.network.name,
    note: "There is no wallet yet. create_wallet, or `purser wallet create`, makes one.",
  };
  return accept({ ...(accounts[0] ?? none), currency: "USDC", mode: modeOf(keys.value), accounts });
}

async function viewOf(
  context: Context,
  { network, address, reading, trouble }: Holding,
): Promise<z.infer<typeof accountView>> {
  const empty = !trouble && reading?.balance.units === 0n;
  const asked = empty ? (await context.chain(network)).setUpNeeded?.(address) : undefined;
  const needed = asked && (await within(CHAIN_PATIENCE_MS, asked));
  const setUp = needed?.ok ? needed.value : undefined;
  const stale =
    trouble &&
    `${trouble.error.message} ${reading ? "This is the last known balance." : "The balance has never been read."}`;
  return {
    address,
    network: network.name,
    balance: reading ? formatMoney(reading.balance) : null,
    online: !trouble,
    asOf: reading && isoTime(reading.readAt),
    ageSeconds: reading && Math.max(0, Math.round((context.clock() - reading.readAt) / SECOND)),
    fund:
      homeNetwork(network.family, context.network) === network
        ? (setUp?.next ?? howToFund(address, network))
        : undefined,
    note: stale ?? setUp?.message,
  };
}
