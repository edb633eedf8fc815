import { DAY, HOUR, isoTime, SECOND } from "../../core/clock.ts";
import { accept, type Result, refuse } from "../../core/errors.ts";
import { FAMILY_TITLES, homeNetwork, NETWORKS, type Network } from "../../core/networks.ts";
import { lastKnownBalance } from "../../wallet/balances.ts";
import type { Context } from "../purser.ts";
import { auditNetwork, notChecked } from "./audit-network.ts";
import { networksUsed } from "./books.ts";
import type { ChainAudit, NetworkAudit } from "./report.ts";

export const DEFAULT_DAYS = 30;
const MAX_DAYS = 3650;
const MARGIN_MS = HOUR;
const PAUSES_MS = [SECOND, 4 * SECOND, 10 * SECOND];

interface Options {
  since?: number;
  pausesMs?: readonly number[];
}

/** Compares the books with each chain that the wallet uses. Writes nothing. */
export async function auditChain(context: Context, options: Options = {}): Promise<Result<ChainAudit>> {
  const { store, wallet, network: preferred } = context;
  const { since: asked, pausesMs = PAUSES_MS } = options;
  const now = context.clock();
  if (asked !== undefined && (asked > now || asked < now - MAX_DAYS * DAY)) {
    const message = `--since is ${asked > now ? "in the future" : `more than ${MAX_DAYS} days ago`}.`;
    return refuse("invalid_input", { message, next: "Nothing was checked. Give a date or an age, such as 7d." });
  }
  const unlocked = await wallet.accounts();
  if (!unlocked.ok) return unlocked;
  const accounts = unlocked.value;
  const used = await store.read(networksUsed);
  if (accounts.size === 0 && used.size === 0) {
    const next = "Nothing was checked. Check PURSER_HOME, or run `purser wallet create`.";
    return refuse("no_wallet", { message: "There is no wallet to compare with the chain.", next });
  }

  const start = beginning(context, [...used.values()]) - MARGIN_MS;
  const since = asked ?? Math.max(start, now - DEFAULT_DAYS * DAY);

  async function audit(network: Network): Promise<NetworkAudit[]> {
    const address = accounts.get(network.family)?.address;
    if (!address) {
      const why = `The ledger has payments there, and the wallet has no ${FAMILY_TITLES[network.family]} key.`;
      return used.has(network) ? [notChecked(network, undefined, why)] : [];
    }
    const known = await store.read((db) => lastKnownBalance(db, network, address));
    if (!used.has(network) && homeNetwork(network.family, preferred) !== network && !known?.balance.units) return [];
    const chain = await context.chain(network);
    return [await auditNetwork({ store, chain, network, address }, { since, now, pausesMs })];
  }

  const networks = (await Promise.all(NETWORKS.map(audit))).flat();
  const ok = networks.every(({ result }) => result === "clean");
  return accept({ ok, since: isoTime(since), bounded: asked === undefined && since > start, networks });
}

/** With neither a wallet file nor a payment, nothing says how old the key is. */
function beginning({ wallet, clock }: Context, firstPayments: readonly number[]): number {
  const file = wallet.file();
  const created = Date.parse((file.ok && file.value?.createdAt) || "");
  const known = [created, ...firstPayments].filter(Number.isFinite);
  return known.length > 0 ? Math.min(clock(), ...known) : 0;
}
