import * as z from "zod";
import { isoTime, SECOND } from "../core/clock.ts";
import { accept, type Result } from "../core/errors.ts";
import { formatMoney } from "../core/money.ts";
import { within } from "../core/waiting.ts";
import { lastKnownBalance } from "../wallet/balances.ts";
import { howToFund } from "../wallet/funding.ts";
import type { Context } from "./purser.ts";
import { CHAIN_PATIENCE_MS } from "./reconcile.ts";

const accountView = z.object({
  address: z.string(),
  network: z.string(),
  balance: z.string().nullable(),
  online: z.boolean(),
  asOf: z.string().optional(),
  ageSeconds: z.number().optional(),
});

export const balanceView = accountView.extend({
  address: z.string().nullable(),
  online: z.boolean().optional(),
  currency: z.string(),
  mode: z.enum(["READ_ONLY", "STELLAR_ONLY", "EVM_ONLY", "FULL"]),
  accounts: z.array(accountView),
  fund: z.string().optional(),
  note: z.string().optional(),
});

export type BalanceReport = z.infer<typeof balanceView>;

/** The balance from the chain, or else the last known one with its age. A balance never read is null, not zero. */
export async function reportBalance(context: Context): Promise<Result<BalanceReport>> {
  const { network, balances, clock } = context;
  const account = await context.wallet.account();
  if (!account.ok) return account;
  if (!account.value) {
    const note = "There is no wallet yet. create_wallet, or `purser wallet create`, makes one.";
    return accept({
      address: null,
      balance: null,
      currency: "USDC",
      network: network.name,
      mode: "READ_ONLY",
      accounts: [],
      note,
    });
  }

  const { address } = account.value;
  const fresh = await within(CHAIN_PATIENCE_MS, balances.read(network, address));
  const reading = fresh?.ok ? fresh.value : await context.store.read((db) => lastKnownBalance(db, network, address));
  const entry = {
    address,
    network: network.name,
    balance: reading ? formatMoney(reading.balance) : null,
    online: fresh?.ok ?? false,
    asOf: reading && isoTime(reading.readAt),
    ageSeconds: reading && Math.max(0, Math.round((clock() - reading.readAt) / SECOND)),
  };
  const trouble = fresh?.ok ? undefined : (fresh?.error.message ?? `${network.title} did not answer in time.`);
  return accept({
    ...entry,
    currency: "USDC",
    mode: "EVM_ONLY",
    accounts: [entry],
    fund: howToFund(address, network),
    note: trouble && `${trouble} ${reading ? "This is the last known balance." : "The balance has never been read."}`,
  });
}
