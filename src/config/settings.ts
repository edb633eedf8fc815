import { accept, type Result } from "../core/errors.ts";
import { parseUsdc } from "../core/money.ts";
import { FAMILIES, type Family, findNetwork, NETWORKS, type Network, suggestNetworks } from "../core/networks.ts";
import { badVariable, quoted } from "./bad-config.ts";
import { type CardBudget, type IssuingSettings, readIssuing } from "./cards.ts";
import { parseConfigFile } from "./config-file.ts";
import { type Directories, readDirectories } from "./directories.ts";
import type { ExposureLimits } from "./exposure-limits.ts";
import { type Home, homeFrom } from "./home.ts";
import { type HostEntry, parseHostList } from "./host-list.ts";
import { DEFAULT_LIMITS, LIMIT_VARIABLES, type Limits, VARIABLE_LIMITS } from "./limits.ts";
import type { Policy } from "./policy.ts";
import { followFile } from "./saved-json.ts";
import { readToolsets } from "./toolsets.ts";
import { type Environment, KEY_VARIABLES, readVariables, rpcVariable, type Variables } from "./variables.ts";
import { readWebhook, type Webhook } from "./webhook.ts";

export interface Settings {
  /** From NETWORK. Without it the wallet file decides. */
  network?: Network;
  limits: Limits;
  policy: Policy;
  /** Still as typed: only the wallet reads a key. */
  keys?: Partial<Record<Family, string>>;
  passphrase?: string;
  rpcUrl: (network: Network) => URL;
  /** The networks whose RPC the owner has named. */
  ownRpcs: readonly Network[];
  facilitatorUrl?: URL;
  facilitatorKey?: string;
  trustUrl: URL;
  privateHosts: HostEntry[];
  proxy?: { url: URL; except: string };
  offline: boolean;
  exposure: ExposureLimits;
  directories: Directories;
  hubUrl?: URL;
  /** The merchant key. */
  hubKey?: string;
  terminalId?: string;
  merchantId: string;
  siteId: string;
  stripeKey?: string;
  stripeUrl?: URL;
  issuing?: IssuingSettings;
  cards?: CardBudget;
  webhook?: Webhook;
  metricsToken?: string;
}

export interface SettingsSource {
  home: Home;
  /** The environment over config.json over the defaults, as they are at this moment. */
  current: () => Result<Settings>;
}

type FromEnvironment = Omit<Settings, "limits" | "exposure" | "policy"> & { limits: Partial<Limits> };

const URL_VARIABLES = [
  ...NETWORKS.map(rpcVariable),
  "PURSER_FACILITATOR_URL",
  "PURSER_TRUST_URL",
  "PURSER_HUB_URL",
  "PURSER_STRIPE_URL",
  "PURSER_ISSUING_URL",
  "PURSER_WEBHOOK_URL",
  "HTTPS_PROXY",
];
const NAME_VARIABLES = ["PURSER_TERMINAL_ID", "PURSER_MERCHANT_ID", "PURSER_SITE_ID"];
const TOKEN_VARIABLES = ["PURSER_FACILITATOR_KEY", "PURSER_HUB_KEY", "PURSER_STRIPE_KEY", "PURSER_METRICS_TOKEN"];

/** A terminal's, a merchant's or a site's. */
export const PLAIN_NAME = /^[\p{L}\p{N}][\p{L}\p{M}\p{N} ._:#@/-]{0,63}$/u;
const AGENTSTAMP = "https://agentstamp.org";
const UNNAMED = "default";

export function settingsFrom(environment: Environment): SettingsSource {
  const home = homeFrom(environment);
  const configFile = followFile(home.config, (bytes) => parseConfigFile(bytes, home.config));
  let fixed: Result<FromEnvironment> | undefined;

  return {
    home,
    current: () => {
      if (home.refusal) return home.refusal;
      fixed ??= readEnvironment(environment);
      if (!fixed.ok) return fixed;
      const file = configFile();
      if (!file.ok) return file;
      const limits = { ...DEFAULT_LIMITS, ...file.value.limits, ...fixed.value.limits };
      return accept({ ...fixed.value, ...file.value, limits });
    },
  };
}

function readEnvironment(environment: Environment): Result<FromEnvironment> {
  const read = readVariables(environment);
  if (!read.ok) return read;
  const variables = read.value;

  const limits = readLimits(variables);
  if (!limits.ok) return limits;
  const network = readNetwork(variables.get("NETWORK"));
  if (!network.ok) return network;
  const urls = readUrls(variables);
  if (!urls.ok) return urls;
  const privateHosts = parseHostList("PURSER_PRIVATE_HOSTS", variables.get("PURSER_PRIVATE_HOSTS"));
  if (!privateHosts.ok) return privateHosts;
  const offline = readSwitch("PURSER_OFFLINE", variables.get("PURSER_OFFLINE"));
  if (!offline.ok) return offline;
  const toolsets = readToolsets(variables.get("PURSER_TOOLSETS"));
  if (!toolsets.ok) return toolsets;
  const directories = readDirectories(variables, toolsets.value.includes("skills"));
  if (!directories.ok) return directories;
  const webhook = readWebhook(urls.value.get("PURSER_WEBHOOK_URL"), variables.get("PURSER_WEBHOOK_SECRET"));
  if (!webhook.ok) return webhook;
  const issuing = readIssuing(variables, urls.value.get("PURSER_ISSUING_URL"));
  if (!issuing.ok) return issuing;
  const badName = NAME_VARIABLES.find((name) => !PLAIN_NAME.test(variables.get(name) ?? UNNAMED));
  if (badName) return badVariable(`${badName} must be up to 64 letters, digits, spaces and . _ : # @ / -`);
  const badKey = TOKEN_VARIABLES.find((name) => /[^!-~]/.test(variables.get(name) ?? ""));
  if (badKey) return badVariable(`${badKey} has a space, or a character that cannot go in an HTTP header.`);

  const proxyUrl = urls.value.get("HTTPS_PROXY");
  return accept({
    network: network.value,
    limits: limits.value,
    keys: Object.fromEntries(
      FAMILIES.filter((family) => variables.has(KEY_VARIABLES[family])).map((family) => [
        family,
        variables.get(KEY_VARIABLES[family]),
      ]),
    ),
    passphrase: variables.get("PURSER_PASSPHRASE"),
    rpcUrl: (chosen) => urls.value.get(rpcVariable(chosen)) ?? new URL(chosen.publicRpcUrl),
    ownRpcs: NETWORKS.filter((each) => urls.value.has(rpcVariable(each))),
    facilitatorUrl: urls.value.get("PURSER_FACILITATOR_URL"),
    facilitatorKey: variables.get("PURSER_FACILITATOR_KEY"),
    trustUrl: urls.value.get("PURSER_TRUST_URL") ?? new URL(AGENTSTAMP),
    privateHosts: privateHosts.value,
    proxy: proxyUrl && { url: proxyUrl, except: variables.get("NO_PROXY") ?? "" },
    offline: offline.value,
    directories: directories.value,
    hubUrl: urls.value.get("PURSER_HUB_URL"),
    hubKey: variables.get("PURSER_HUB_KEY"),
    terminalId: variables.get("PURSER_TERMINAL_ID"),
    merchantId: variables.get("PURSER_MERCHANT_ID") ?? UNNAMED,
    siteId: variables.get("PURSER_SITE_ID") ?? UNNAMED,
    stripeKey: variables.get("PURSER_STRIPE_KEY"),
    stripeUrl: urls.value.get("PURSER_STRIPE_URL"),
    issuing: issuing.value,
    webhook: webhook.value,
    metricsToken: variables.get("PURSER_METRICS_TOKEN"),
  });
}

function readLimits(variables: Variables): Result<Partial<Limits>> {
  const limits: Partial<Limits> = {};
  for (const name of VARIABLE_LIMITS) {
    const typed = variables.get(LIMIT_VARIABLES[name]);
    if (typed === undefined) continue;
    const parsed = parseUsdc(typed);
    if (!parsed.ok) return badVariable(`${LIMIT_VARIABLES[name]}: ${quoted(typed)} ${parsed.why}.`);
    limits[name] = parsed.money;
  }
  return accept(limits);
}

function readNetwork(typed: string | undefined): Result<Network | undefined> {
  if (typed === undefined) return accept(undefined);
  const network = findNetwork(typed);
  return network
    ? accept(network)
    : badVariable(`NETWORK is ${quoted(typed)}, which Purser does not pay on. ${suggestNetworks(typed)}`);
}

function readUrls(variables: Variables): Result<Map<string, URL>> {
  const urls = new Map<string, URL>();
  for (const name of URL_VARIABLES) {
    const typed = variables.get(name);
    if (typed === undefined) continue;
    const text = name === "HTTPS_PROXY" && !typed.includes("://") ? `http://${typed}` : typed;
    // The value is not quoted back: these URLs often hold an API key or a password.
    if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) {
      return badVariable(`${name} is not a URL that starts with http:// or https://.`);
    }
    urls.set(name, new URL(text));
  }
  return accept(urls);
}

function readSwitch(name: string, typed = "0"): Result<boolean> {
  if (/^(1|true|yes|on)$/i.test(typed)) return accept(true);
  if (/^(0|false|no|off)$/i.test(typed)) return accept(false);
  return badVariable(`${name} is ${quoted(typed)}, and must be 1 or 0.`);
}
