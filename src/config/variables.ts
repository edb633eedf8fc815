import { accept, type Result } from "../core/errors.ts";
import { type Family, NETWORKS, type Network } from "../core/networks.ts";
import { badVariable } from "./bad-config.ts";
import { LIMIT_VARIABLES } from "./limits.ts";
import { findNearMiss } from "./near-misses.ts";
import { typedValue } from "./typed-value.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

/** Purser's own variables that are set, cleaned, under their proper names. */
export type Variables = ReadonlyMap<string, string>;

const MAX_VALUE_LENGTH = 16_384;

export function rpcVariable(network: Network): string {
  return `PURSER_RPC_URL_${network.name.toUpperCase().replaceAll("-", "_")}`;
}

export const KEY_VARIABLES: Record<Family, string> = {
  evm: "EVM_PRIVATE_KEY",
  stellar: "STELLAR_SECRET",
  solana: "SOLANA_PRIVATE_KEY",
};

const LIMITS = Object.values(LIMIT_VARIABLES);

export const VARIABLE_NAMES: readonly string[] = [
  "PURSER_HOME",
  ...Object.values(KEY_VARIABLES),
  "PURSER_PASSPHRASE",
  "NETWORK",
  ...LIMITS,
  ...NETWORKS.map(rpcVariable),
  "PURSER_FACILITATOR_URL",
  "PURSER_FACILITATOR_KEY",
  "PURSER_UPSTREAM_SECRET",
  "PURSER_TRUST_URL",
  "PURSER_PRIVATE_HOSTS",
  "PURSER_OFFLINE",
  "PURSER_BAZAAR_URLS",
  "PURSER_X402_LIST_URL",
  "REGISTRY_URL",
  "PURSER_TOOLSETS",
  "PURSER_HUB_URL",
  "PURSER_HUB_KEY",
  "PURSER_TERMINAL_ID",
  "PURSER_MERCHANT_ID",
  "PURSER_SITE_ID",
  "PURSER_STRIPE_KEY",
  "PURSER_STRIPE_URL",
  "PURSER_ISSUING_KEY",
  "PURSER_ISSUING_CARDHOLDER",
  "PURSER_ISSUING_WEBHOOK_SECRET",
  "PURSER_ISSUING_URL",
  "PURSER_WEBHOOK_URL",
  "PURSER_WEBHOOK_SECRET",
  "PURSER_METRICS_TOKEN",
  "PURSER_TOKEN",
  "PURSER_ALLOWED_HOSTS",
  "PURSER_CONSOLE_PASSWORD",
  "PURSER_DATABASE_URL",
  "HTTPS_PROXY",
  "NO_PROXY",
];

export function processEnvironment(): Environment {
  return process.env;
}

/** One variable, under its exact name or else in another letter case. */
export function readVariable(environment: Environment, name: string): string | undefined {
  return typedValue(environment[name]) ?? spellings(environment, name)[0];
}

function spellings(environment: Environment, name: string): string[] {
  return Object.entries(environment)
    .filter(([typed]) => typed.trim().toUpperCase() === name)
    .flatMap(([, value]) => typedValue(value) ?? []);
}

export function readVariables(given: Environment): Result<Variables> {
  // It is gone through once for each name, and every look at `process.env` is a native call.
  const environment = { ...given };
  for (const [typed, value] of Object.entries(environment)) {
    if (value && value.length > MAX_VALUE_LENGTH && VARIABLE_NAMES.includes(typed.trim().toUpperCase())) {
      return badVariable(`${typed.trim()} is longer than ${MAX_VALUE_LENGTH} characters.`);
    }
  }
  const nearMiss = findNearMiss(environment);
  if (nearMiss) return nearMiss;

  const variables = new Map<string, string>();
  for (const name of VARIABLE_NAMES) {
    // Systems set the proxy variables in both cases, and not always alike.
    if (new Set(spellings(environment, name)).size > 1 && !name.endsWith("_PROXY")) {
      return badVariable(`${name} is set twice, in different letter cases and to different values.`);
    }
    const value = readVariable(environment, name);
    if (value !== undefined) variables.set(name, value);
  }
  return accept(variables);
}
