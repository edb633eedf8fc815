// biome-ignore format: a list of names
type NetworkName =
  | "BASE" | "BASE_SEPOLIA" | "ETHEREUM" | "POLYGON" | "POLYGON_AMOY" | "AVALANCHE"
  | "AVALANCHE_FUJI" | "ARBITRUM" | "ARBITRUM_SEPOLIA" | "MONAD" | "MONAD_TESTNET" | "SEI"
  | "SEI_TESTNET" | "CELO" | "CELO_SEPOLIA" | "XDC" | "XDC_APOTHEM" | "ARC"
  | "ARC_TESTNET" | "PEAQ" | "IGRA" | "STELLAR" | "STELLAR_TESTNET" | "SOLANA"
  | "SOLANA_DEVNET";

type RpcSettings = { [Name in `PURSER_RPC_URL_${NetworkName}`]?: string | undefined };

/** Named and read as the environment variables are. One that is left out, or undefined, comes from the environment. */
export interface PurserSettings extends RpcSettings {
  /** The folder of the wallet, the ledger and config.json, as a full path. Default `~/.purser`. */
  PURSER_HOME?: string | undefined;
  EVM_PRIVATE_KEY?: string | undefined;
  STELLAR_SECRET?: string | undefined;
  SOLANA_PRIVATE_KEY?: string | undefined;
  PURSER_PASSPHRASE?: string | undefined;
  NETWORK?: string | undefined;
  MAX_PER_CALL?: string | number | undefined;
  MAX_PER_DAY?: string | number | undefined;
  /** A session lasts from `openPurser` to `close`. */
  MAX_PER_SESSION?: string | number | undefined;
  PURSER_FACILITATOR_URL?: string | undefined;
  PURSER_FACILITATOR_KEY?: string | undefined;
  /** Only `purser sell` has an upstream. */
  PURSER_UPSTREAM_SECRET?: string | undefined;
  PURSER_TRUST_URL?: string | undefined;
  PURSER_PRIVATE_HOSTS?: string | undefined;
  /** Open no connection at all. */
  PURSER_OFFLINE?: string | number | boolean | undefined;
  PURSER_BAZAAR_URLS?: string | undefined;
  PURSER_X402_LIST_URL?: string | undefined;
  REGISTRY_URL?: string | undefined;
  /** Checked, but only a server has toolsets. */
  PURSER_TOOLSETS?: string | undefined;
  PURSER_HUB_URL?: string | undefined;
  PURSER_HUB_KEY?: string | undefined;
  PURSER_TERMINAL_ID?: string | undefined;
  PURSER_MERCHANT_ID?: string | undefined;
  PURSER_SITE_ID?: string | undefined;
  PURSER_STRIPE_KEY?: string | undefined;
  PURSER_STRIPE_URL?: string | undefined;
  PURSER_ISSUING_KEY?: string | undefined;
  PURSER_ISSUING_CARDHOLDER?: string | undefined;
  PURSER_ISSUING_WEBHOOK_SECRET?: string | undefined;
  PURSER_ISSUING_URL?: string | undefined;
  PURSER_WEBHOOK_URL?: string | undefined;
  PURSER_WEBHOOK_SECRET?: string | undefined;
  PURSER_METRICS_TOKEN?: string | undefined;
  PURSER_TOKEN?: string | undefined;
  PURSER_ALLOWED_HOSTS?: string | undefined;
  PURSER_CONSOLE_PASSWORD?: string | undefined;
  PURSER_DATABASE_URL?: string | undefined;
  HTTPS_PROXY?: string | undefined;
  NO_PROXY?: string | undefined;
}
