import { realpathSync } from "node:fs";
import { join } from "node:path";
import { badConfig, badVariable } from "../config/bad-config.ts";
import type { Home } from "../config/home.ts";
import { followFile } from "../config/saved-json.ts";
import type { Settings } from "../config/settings.ts";
import { type Clock, isoTime } from "../core/clock.ts";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { BASE, type Network } from "../core/networks.ts";
import { lazily } from "../core/waiting.ts";
import { waitForLock } from "../store/file-lock.ts";
import { ensurePrivateFolder, replaceFile } from "../store/private-files.ts";
import type { Account } from "./account.ts";
import { formatWalletFile, type Keys, parseWalletFile, type WalletContent, type WalletFile } from "./wallet-file.ts";

const evm = lazily(() => import("./evm/account.ts"));

export type WalletSettings = Pick<Settings, "network" | "evmKey" | "passphrase">;

export function noWallet(): Refusal {
  return refuse("no_wallet", {
    message: "There is no wallet yet, so nothing can be paid.",
    next: "Nothing was paid. create_wallet makes one for free, or the owner can run `purser wallet create`; it must then be funded.",
  });
}

/** The keys: from the environment, or else from wallet.json as it is at this moment. */
export class Wallet {
  readonly #home: Home;
  readonly #settings: WalletSettings;
  readonly #clock: Clock;
  #unlocked: { typed: string; account: Account } | undefined;

  readonly file: () => Result<WalletFile | undefined>;

  constructor(home: Home, settings: WalletSettings, clock: Clock) {
    this.#home = home;
    this.#settings = settings;
    this.#clock = clock;
    this.file = followFile<WalletFile | undefined>(home.wallet, (bytes) =>
      bytes ? parseWalletFile(bytes, home.wallet, settings.passphrase) : accept(undefined),
    );
  }

  /** The preferred network, which also picks the realm. */
  network(): Result<Network> {
    if (this.#settings.network) return accept(this.#settings.network);
    const file = this.file();
    return file.ok ? accept(file.value?.network ?? BASE) : file;
  }

  /** Undefined when there is no key. */
  async account(): Promise<Result<Account | undefined>> {
    const keys = await this.exportKeys();
    if (!keys.ok) return keys;
    const typed = keys.value.evm;
    if (typed === undefined) return accept(undefined);
    if (this.#unlocked?.typed === typed) return accept(this.#unlocked.account);

    const { parseEvmKey, evmAccount } = await evm();
    const parsed = parseEvmKey(typed);
    if (!parsed.ok) {
      return this.#settings.evmKey
        ? badVariable(`EVM_PRIVATE_KEY ${parsed.why}.`)
        : badConfig(`The key in ${this.#home.wallet} ${parsed.why}.`, "Ask the owner to restore the file from a copy");
    }
    this.#unlocked = { typed, account: evmAccount(parsed.key) };
    return accept(this.#unlocked.account);
  }

  /** As `account`, for work that cannot go on without one. */
  async payer(): Promise<Result<Account>> {
    const account = await this.account();
    if (!account.ok) return account;
    return account.value ? accept(account.value) : noWallet();
  }

  /** The secrets in use. Outside this class, only the owner's `wallet export` calls this. */
  async exportKeys(): Promise<Result<Keys>> {
    if (this.#settings.evmKey) return accept({ evm: this.#settings.evmKey });
    const file = this.file();
    return file.ok ? (file.value?.keys() ?? accept({})) : file;
  }

  async create(network: Network): Promise<Result<void>> {
    return this.add({ evm: (await evm()).newEvmKey() }, network);
  }

  /** Adds keys for families that have none. A key is never replaced: it may hold money. */
  async add(keys: Keys, network: Network): Promise<Result<void>> {
    if (keys.evm && this.#settings.evmKey) return alreadyHasKey("evm", "EVM_PRIVATE_KEY");
    return this.#rewrite((old) => {
      const clash = Object.keys(keys).find((family) => old?.keys[family] && old.keys[family] !== keys[family]);
      if (clash) return alreadyHasKey(clash, this.#home.wallet);
      const createdAt = old?.createdAt ?? isoTime(this.#clock());
      return accept({ network: old?.keys.evm ? old.network : network, createdAt, keys: { ...old?.keys, ...keys } });
    });
  }

  async encrypt(): Promise<Result<void>> {
    if (!this.#settings.passphrase) {
      return refuse("invalid_input", { message: "PURSER_PASSPHRASE is not set.", next: "Set it, and run this again." });
    }
    return this.#rewrite((old) => (old ? accept(old) : noWallet()));
  }

  /** Under a lock, so that of two processes that each make a key, the second sees the first's. */
  async #rewrite(change: (old: WalletContent | undefined) => Result<WalletContent>): Promise<Result<void>> {
    ensurePrivateFolder(this.#home.folder);
    ensurePrivateFolder(this.#home.locks);
    const unlock = await waitForLock(join(this.#home.locks, "wallet.lock"));
    try {
      const file = this.file();
      if (!file.ok) return file;
      const keys = await file.value?.keys();
      if (keys && !keys.ok) return keys;
      const changed = change(file.value && keys && { ...file.value, keys: keys.value });
      if (!changed.ok) return changed;
      // Replacing a link would leave the key unencrypted in the file that it pointed to.
      const path = file.value ? realpathSync(this.#home.wallet) : this.#home.wallet;
      replaceFile(path, await formatWalletFile(changed.value, this.#settings.passphrase));
      return accept(undefined);
    } finally {
      unlock();
    }
  }
}

function alreadyHasKey(family: string, where: string): Refusal {
  return refuse("wallet_exists", {
    message: `There is already a key for ${family === "evm" ? "EVM networks" : family}, in ${where}, and a key is never replaced.`,
    next: "Nothing was changed. check_balance, or `purser wallet`, shows its address. The same key serves Base and Base Sepolia.",
  });
}
