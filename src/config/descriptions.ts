import type { CardBudget } from "./cards.ts";
import type { ExposureLimits } from "./exposure-limits.ts";
import type { Limits } from "./limits.ts";
import type { Policy } from "./policy.ts";

// The text of docs/settings.md, in Markdown. Only `npm run docs` imports this file, so none of it is in the program.

export const RPC_VARIABLES = "PURSER_RPC_URL_<NETWORK>";

type Described = readonly [meaning: string, whenUnset?: string];

/** By heading. A limit's default is left out here, since `DEFAULT_LIMITS` has it. */
// biome-ignore format: a table
export const VARIABLE_DESCRIPTIONS: Record<string, Record<string, Described>> = {
  "Wallet and limits": {
    PURSER_HOME: ["The [home folder](#the-home-folder).", "`~/.purser`"],
    EVM_PRIVATE_KEY: ["64 hexadecimal digits, with or without `0x`. See [keys](wallet.md#keys).", "the wallet file's"],
    STELLAR_SECRET: ["56 characters that begin with `S`.", "the wallet file's"],
    SOLANA_PRIVATE_KEY: ["64 bytes, in base58 or as a JSON list.", "the wallet file's"],
    PURSER_PASSPHRASE: ["[Encrypts](wallet.md#encryption) and opens `wallet.json` and `terminal.json`."],
    NETWORK: ["The preferred [network](#networks), by name or CAIP-2 id. It picks the realm.", "the wallet file's, else `base`"],
    MAX_PER_CALL: ["Overrides `limits.perCall`."],
    MAX_PER_DAY: ["Overrides `limits.perDay`."],
    MAX_PER_SESSION: ["Overrides `limits.perSession`."],
    PURSER_DATABASE_URL: ["`postgres://user:password@host/database`, for [more than one machine](fleet.md).", "SQLite in the home folder"],
  },
  Connections: {
    [RPC_VARIABLES]: ["Reads balances, decides unknown payments and submits transfers.", "[a public one](#networks)"],
    PURSER_FACILITATOR_URL: ["An x402 facilitator that settles vouchers, sales and `purser wallet send`.", "the wallet pays the gas"],
    PURSER_FACILITATOR_KEY: ["Sent to that facilitator as a bearer token, and required by `purser facilitator`."],
    PURSER_PRIVATE_HOSTS: ["A `host[:port]` list of sellers that need not be [public HTTPS](security.md#addresses)."],
    PURSER_OFFLINE: ["`1` opens no outgoing connection, except to PostgreSQL.", "`0`"],
    PURSER_BAZAAR_URLS: ["Up to 20 base URLs that serve `/discovery/resources`, for [search](search.md), or `off`.", "Coinbase's and PayAI's"],
    PURSER_X402_LIST_URL: ["Another directory, or `off`.", "`https://x402-list.com/api/v1`"],
    REGISTRY_URL: ["Where [skills](skills.md) are found by name, or `off`. Read only with that toolset.", "`https://api.402.md`"],
    PURSER_TRUST_URL: ["Asked only under `payees.minTrustScore`.", "`https://agentstamp.org`"],
    HTTPS_PROXY: ["A [proxy](security.md#addresses) for outgoing HTTPS."],
    NO_PROXY: ["The hosts that skip it."],
  },
  "Serving and watching": {
    PURSER_TOOLSETS: ["A list of [toolsets](tools.md): `skills`, `mcp`, `cards`, or `all`. `core` is always on.", "`core`"],
    PURSER_TOKEN: ["The default agent's bearer token [over HTTP](hosts.md#over-http).", "generated into the home folder"],
    PURSER_ALLOWED_HOSTS: ["More names that the HTTP server and the console accept in `Host` and `Origin`."],
    PURSER_CONSOLE_PASSWORD: ["Opens the [console](console.md#signing-in), besides a sign-in link."],
    PURSER_WEBHOOK_URL: ["Where [webhooks](watching.md#webhooks) go."],
    PURSER_WEBHOOK_SECRET: ["Signs them: `whsec_` and 24 to 64 bytes in base64. Required with the URL."],
    PURSER_METRICS_TOKEN: ["A bearer token for [`/metrics`](watching.md#metrics) alone."],
  },
  "Taking payments": {
    PURSER_UPSTREAM_SECRET: ["A header's value that [`purser sell`](selling.md) adds for its upstream."],
    PURSER_HUB_URL: ["The [hub](hub.md) that card payments go to."],
    PURSER_HUB_KEY: ["The hub's merchant key. A terminal needs it only until it has enrolled."],
    PURSER_TERMINAL_ID: ["This terminal's name: up to 64 letters, digits, spaces and `._:#@/-`.", "generated into the home folder"],
    PURSER_MERCHANT_ID: ["Named in every [proof](offline.md#proofs).", "`default`"],
    PURSER_SITE_ID: ["Named in every proof.", "`default`"],
    PURSER_STRIPE_KEY: ["Makes the hub [charge through Stripe](hub.md#stripe). It is never used for virtual cards."],
    PURSER_STRIPE_URL: ["Another address for Stripe's API, for the hub.", "Stripe's"],
  },
  "Virtual cards": {
    PURSER_ISSUING_KEY: ["A Stripe key for [virtual cards](cards.md#set-up). Its mode picks their realm."],
    PURSER_ISSUING_CARDHOLDER: ["The `ich_…` to whom cards are issued."],
    PURSER_ISSUING_WEBHOOK_SECRET: ["The endpoint's `whsec_…`, or several with commas."],
    PURSER_ISSUING_URL: ["Another address for Stripe's API, for cards.", "Stripe's"],
  },
};

export const LIMIT_DESCRIPTIONS: Record<keyof Limits, string> = {
  perCall: "USDC for one payment.",
  perDay: "USDC in a UTC day, across all processes that share the ledger.",
  perSession: "USDC for one stdio process, command or open library, or for one agent in one run of the HTTP server.",
  perMonth: "USDC in a UTC month.",
  perServiceDay: "USDC to one host in a day.",
  perEndpointDay: "USDC to one URL, without its query, in a day.",
  callsPerMinute: "The whole wallet's payments in the last 60 to 61 seconds.",
  approveAbove: "The most USDC that is paid without [asking the owner](rules.md#approvals).",
};

type PolicyKey = `services.${keyof Policy["services"]}` | `payees.${keyof Policy["payees"]}` | "networks";

export const POLICY_DESCRIPTIONS: Record<PolicyKey, string> = {
  "services.allow": "The only hosts that may be paid, each with a port or for any port.",
  "services.block": "Hosts that may not be paid.",
  "payees.allow": "The only addresses that may be paid.",
  "payees.block": "Addresses that may not be paid.",
  "payees.minTrustScore": "The least [AgentStamp](https://agentstamp.org) score that a payee needs, from 0 to 100.",
  networks: "The only networks to pay on, by name or CAIP-2 id.",
};

export const EXPOSURE_DESCRIPTIONS: Record<keyof ExposureLimits, string> = {
  maxPendingCount: "The pending payments of one card, or of one payer of vouchers.",
  maxPendingValue: "Their sum, in each currency.",
  windowMinutes: "The age of the oldest. Past it, that card or payer is refused until a sync.",
  maxTerminals: "The terminals at which they were taken.",
  minSecondsBetweenTerminals: "The time since one at another terminal.",
  maxTotalPendingValue: "All that is pending, in each currency.",
  maxPerDay: "All that is taken in a UTC day, confirmed or not, in each currency.",
  expiresAfterHours: "How long a payment is valid unless `validForHours` says; 720 at most.",
};

export const CARD_DESCRIPTIONS: Record<keyof CardBudget, Described> = {
  currency: ["`USD`, `EUR` or `GBP`. Nothing is converted, so a card in another one is declined.", "`USD`"],
  perDay: ["All agents' cards together in a UTC day. Without it there is no budget, and no card."],
  perMonth: ["The same in a UTC month."],
  perCharge: ["One authorization, with its increments."],
  approveAbove: ["The `amount` or `dailyLimit` of a card that is made without asking."],
};
