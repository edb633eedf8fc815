import type { Home } from "../config/home.ts";
import { type Settings, settingsFrom } from "../config/settings.ts";
import type { Environment } from "../config/variables.ts";
import { namesWebhook } from "../config/webhook.ts";
import { type Clock, SECOND } from "../core/clock.ts";
import { accept, type Result } from "../core/errors.ts";
import type { Network } from "../core/networks.ts";
import { lazily } from "../core/waiting.ts";
import type { AddressRules } from "../net/address-rules.ts";
import type { Http } from "../net/http-client.ts";
import { HubClient } from "../protocols/hub-client.ts";
import { markWebhookStart } from "../spending/cursors.ts";
import type { Scope } from "../spending/find-payments.ts";
import { newId } from "../spending/ledger.ts";
import { OpenCalls } from "../spending/open-calls.ts";
import { DEFAULT_AGENT } from "../spending/payment.ts";
import { QueueLeases } from "../spending/queue-leases.ts";
import { type Store, storeIn } from "../store/store.ts";
import { Balances } from "../wallet/balances.ts";
import type { Chain } from "../wallet/chain.ts";
import { connectChain } from "../wallet/families.ts";
import type { Terminal } from "../wallet/terminal.ts";
import { terminalIn } from "../wallet/terminal-file.ts";
import { Wallet } from "../wallet/wallet.ts";
import { Chores } from "./chores.ts";
import { Sellers } from "./sellers.ts";

/** How long closing waits for a paid answer that is on its way. Later, a retry fetches it with the same signature. */
const CLOSING_GRACE_MS = 8 * SECOND;
const LAST_WRITES_MS = 1.5 * SECOND;

export interface PurserOptions {
  environment: Environment;
  /** True when the caller is on this machine (stdio, the command line), so that its loopback is ours. */
  local: boolean;
  clock?: Clock;
}

interface Base {
  home: Home;
  clock: Clock;
  session: string;
  store: Store;
  openCalls: OpenCalls;
  leases: QueueLeases;
  sellers: Sellers;
  chores: Chores;
  /** Aborts when closing begins, for work that is not worth waiting for. */
  closing: AbortSignal;
}

interface Connected {
  wallet: Wallet;
  terminal: () => Promise<Result<Terminal>>;
  /** Absent if no hub is set. */
  hub?: HubClient;
  http: Http;
  chain: (network: Network) => Promise<Chain>;
  balances: Balances;
}

/** What an operation works with. There is one only while every setting can be read. */
export interface Context extends Base, Connected {
  settings: Settings;
  currentSettings: () => Result<Settings>;
  network: Network;
  scope: Scope;
  rules: AddressRules;
  /** True when the caller is on this machine, and so may name its files. */
  local: boolean;
}

/** One session. Unless webhooks are set, making it reads nothing, writes nothing and loads no heavy code. */
export interface Purser extends Base {
  context(agent?: string): Result<Context>;
  /** In what this machine differs from the servers on its PostgreSQL. One that `serves` is compared with in turn. */
  differences(context: Context, serves: boolean): Promise<string[]>;
  close(): Promise<void>;
}

export function createPurser({ environment, local, clock = Date.now }: PurserOptions): Purser {
  const { home, current: currentSettings } = settingsFrom(environment);
  const session = newId("ses");
  const [store, chores] = [storeIn(home, { session }), new Chores()];
  const openCalls = new OpenCalls(store.presence, clock);
  const closing = new AbortController();
  const leases = new QueueLeases(store.presence, clock);
  const base: Base = {
    home,
    clock,
    session,
    store,
    openCalls,
    leases,
    sellers: new Sellers(store, chores, clock),
    chores,
    closing: closing.signal,
  };
  let connected: Connected | undefined;
  if (namesWebhook(environment) && currentSettings().ok)
    void chores.attempt("turning webhooks on", markWebhookStart(store, clock()));

  return {
    ...base,
    context: (agent = DEFAULT_AGENT) => {
      const settings = currentSettings();
      if (!settings.ok) return settings;
      connected ??= connect(base, settings.value);
      const network = connected.wallet.network();
      if (!network.ok) return network;
      const { realm } = network.value;
      return accept({
        ...base,
        ...connected,
        settings: settings.value,
        currentSettings,
        network: network.value,
        scope: { agent, realm },
        rules: { privateHosts: settings.value.privateHosts, loopback: local && realm === "test" },
        local,
      });
    },
    differences: async (context, serves) => (await import("./fleet.ts")).findDifferences(context, environment, serves),
    close: lazily(async () => {
      closing.abort();
      await base.chores.finish(CLOSING_GRACE_MS);
      // Requests that are cut off here still record that they were.
      await connected?.http.close();
      void base.sellers.flush();
      await base.chores.finish(LAST_WRITES_MS);
      await base.store.close();
    }),
  };
}

/** These parts take only settings that come from the environment, so they last as long as the process. */
function connect({ home, store, clock }: Base, settings: Settings): Connected {
  let client: Http | undefined;
  const load = lazily(async () => {
    client = (await import("../net/http-client.ts")).createHttpClient(settings);
    return client;
  });
  const http: Http = {
    send: async (request, options) => (await load()).send(request, options),
    close: async () => client?.close(),
  };

  const chains = new Map<Network, () => Promise<Chain>>();
  function chain(network: Network): Promise<Chain> {
    const made = chains.get(network) ?? lazily(() => connectChain(network, settings.rpcUrl(network), http));
    chains.set(network, made);
    return made();
  }

  return {
    http,
    chain,
    wallet: new Wallet(home, settings, clock),
    terminal: terminalIn(home, settings),
    hub: settings.hubUrl && new HubClient(settings.hubUrl, settings.hubKey, http, store),
    balances: new Balances(store, chain, clock),
  };
}
