import { realpathSync } from "node:fs";
import { join } from "node:path";
import { badConfig, badVariable } from "../config/bad-config.ts";
import type { Home } from "../config/home.ts";
import { followFile } from "../config/saved-json.ts";
import type { Settings } from "../config/settings.ts";
import { KEY_VARIABLES } from "../config/variables.ts";
import { type Clock, isoTime } from "../core/clock.ts";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { BASE, FAMILIES, FAMILY_TITLES, type Family, homeNetwork, type Network } from "../core/networks.ts";
import { waitForLock } from "../store/file-lock.ts";
import { ensurePrivateFolder, replaceFile } from "../store/private-files.ts";
import type { Account } from "./account.ts";
import { KEYRINGS } from "./families.ts";
import { formatWalletFile, type Keys, parseWalletFile, type WalletContent, type WalletFile } from "./wallet-file.ts";

export type WalletSettings = Pick<Settings, "network" | "keys" | "passphrase">;

/** In the order of `FAMILIES`. */
export type Accounts = ReadonlyMap<Family, Account>;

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
  readonly #unlocked = new Map<Family, { typed: string; account: Account }>();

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
    if (!file.ok) return file;
    const family = FAMILIES.find((each) => this.#settings.keys?.[each]) ?? BASE.family;
    return accept(file.value?.network ?? homeNetwork(family, BASE));
  }

  /** One key that cannot be read stops them all, like any other setting. */
  async accounts(): Promise<Result<Accounts>> {
    const stored = await this.#stored();
    const given = this.#settings.keys ?? {};
    // Whoever sets a key in the environment may have no use for the file, nor its passphrase.
    if (!stored.ok && Object.keys(given).length === 0) return stored;
    const keys: Keys = { ...(stored.ok && stored.value), ...given };
    const accounts = new Map<Family, Account>();
    for (const family of FAMILIES) {
      const typed = keys[family];
      if (typed === undefined) continue;
      const account = await this.#unlock(family, typed);
      if (!account.ok) return account;
      accounts.set(family, account.value);
    }
    return accept(accounts);
  }

  /** The account that pays on this network. */
  async payer(network: Network): Promise<Result<Account>> {
    const accounts = await this.accounts();
    if (!accounts.ok) return accounts;
    const account = accounts.value.get(network.family);
    if (account) return accept(account);
    if (accounts.value.size === 0) return noWallet();
    const stored = await this.#stored();
    if (!stored.ok) return stored;
    return refuse("no_wallet", {
      message: `The wallet has no ${FAMILY_TITLES[network.family]} key.`,
      next: `Nothing was paid. ${howToAddKey(network)}`,
    });
  }

  /** All the secrets in use, or none: half a backup would pass for a whole one. Only the owner's `wallet export` calls this. */
  async exportKeys(): Promise<Result<Keys>> {
    const stored = await this.#stored();
    return stored.ok ? accept({ ...stored.value, ...this.#settings.keys }) : stored;
  }

  async create(network: Network): Promise<Result<void>> {
    return this.add({ [network.family]: (await KEYRINGS[network.family]()).generate() }, network);
  }

  /** Adds keys for families that have none. A key is never replaced, and only the first picks the preferred network. */
  async add(keys: Keys, network: Network): Promise<Result<void>> {
    const given = FAMILIES.filter((family) => this.#settings.keys?.[family]);
    const shadowed = given.find((family) => keys[family]);
    if (shadowed) return alreadyHasKey(shadowed, KEY_VARIABLES[shadowed]);
    const inUse = given.length > 0 ? this.network() : accept(network);
    if (!inUse.ok) return inUse;

    return this.#rewrite((old) => {
      const clash = FAMILIES.find((family) => keys[family] && old?.keys[family] && old.keys[family] !== keys[family]);
      if (clash) return alreadyHasKey(clash, this.#home.wallet);
      const createdAt = old?.createdAt ?? isoTime(this.#clock());
      return accept({ network: old?.network ?? inUse.value, createdAt, keys: { ...old?.keys, ...keys } });
    });
  }

  async encrypt(): Promise<Result<void>> {
    if (!this.#settings.passphrase) {
      return refuse("invalid_input", { message: "PURSER_PASSPHRASE is not set.", next: "Set it, and run this again." });
    }
    return this.#rewrite((old) => (old ? accept(old) : noWallet()));
  }

  async #stored(): Promise<Result<Keys>> {
    const file = this.file();
    return file.ok ? (file.value?.keys() ?? accept({})) : file;
  }

  async #unlock(family: Family, typed: string): Promise<Result<Account>> {
    const unlocked = this.#unlocked.get(family);
    if (unlocked?.typed === typed) return accept(unlocked.account);
    const keyring = await KEYRINGS[family]();
    const parsed = keyring.parse(typed);
    if (!parsed.ok) {
      return this.#settings.keys?.[family]
        ? badVariable(`${KEY_VARIABLES[family]} ${parsed.why}.`)
        : damagedKey(family, this.#home.wallet, parsed.why);
    }
    const account = keyring.account(parsed.key);
    this.#unlocked.set(family, { typed, account });
    return accept(account);
  }

  async #findDamage(stored: Keys): Promise<Refusal | undefined> {
    for (const family of FAMILIES) {
      const typed = stored[family];
      const parsed = typed === undefined ? undefined : (await KEYRINGS[family]()).parse(typed);
      if (parsed && !parsed.ok) return damagedKey(family, this.#home.wallet, parsed.why);
    }
    return undefined;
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
      const damage = keys && (await this.#findDamage(keys.value));
      if (damage) return damage;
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

export function howToAddKey({ name }: Network): string {
  return `create_wallet with network "${name}" adds one for free; it must then be funded.`;
}

function damagedKey(family: Family, path: string, why: string): Refusal {
  return badConfig(
    `The ${FAMILY_TITLES[family]} key in ${path} ${why}.`,
    "Ask the owner to restore the file from a copy",
  );
}

function alreadyHasKey(family: Family, where: string): Refusal {
  return refuse("wallet_exists", {
    message: `There is already a key for ${FAMILY_TITLES[family]} networks, in ${where}, and a key is never replaced.`,
    next: "Nothing was changed. check_balance, or `purser wallet`, shows its address. One key serves all of those networks, main and test.",
  });
}
