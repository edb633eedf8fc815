import type { Node } from "jsonc-parser";
import { accept, type Result } from "../core/errors.ts";
import { type Asset, type Money, parseMoney } from "../core/money.ts";
import type { Realm } from "../core/networks.ts";
import { badConfig, badVariable, quoted } from "./bad-config.ts";
import { readKeys, type Source, typedIn } from "./config-keys.ts";
import type { Variables } from "./variables.ts";

/** The currencies in which Stripe issues cards, with their signs. All have two decimals. */
const SIGNS = new Map([
  ["USD", ["US$", "$"]],
  ["EUR", ["€"]],
  ["GBP", ["£"]],
]);
const AMOUNTS = ["perDay", "perMonth", "perCharge", "approveAbove"] as const;

/** The `cards` section: what all issued cards together may spend. */
export type CardBudget = { currency: Asset; perDay: Money } & Partial<Record<(typeof AMOUNTS)[number], Money>>;

export interface IssuingSettings {
  key: string;
  /** From the key's mode, whatever network the wallet is set to. */
  realm: Realm;
  cardholder?: string;
  webhookSecrets: string[];
  url?: URL;
}

export function cardCurrency(code: string): Asset {
  return { code: code.toUpperCase(), decimals: 2 };
}

export function parseCardAmount(input: string | number, currency: Asset): ReturnType<typeof parseMoney> {
  return parseMoney(input, currency, [currency.code, ...(SIGNS.get(currency.code) ?? [])]);
}

/** Undefined without `perDay`: there is no default budget. */
export function readCardBudget(source: Source, section: Node | undefined): Result<CardBudget | undefined> {
  if (!section) return accept(undefined);
  const keys = readKeys(section, source.path, ["currency", ...AMOUNTS]);
  if (!keys.ok) return keys;

  const named = keys.value.get("currency");
  const currency = cardCurrency(named ? typedIn(source, named) : "USD");
  if (!SIGNS.has(currency.code)) {
    const known = [...SIGNS.keys()].join(", ");
    return badConfig(`cards.currency in ${source.path}: ${quoted(currency.code)} is not one of ${known}.`);
  }
  const amounts: Partial<CardBudget> = {};
  for (const name of AMOUNTS) {
    const node = keys.value.get(name);
    if (!node) continue;
    const typed = typedIn(source, node);
    const parsed = parseCardAmount(typed, currency);
    if (!parsed.ok) return badConfig(`cards.${name} in ${source.path}: ${quoted(typed)} ${parsed.why}.`);
    amounts[name] = parsed.money;
  }
  return accept(amounts.perDay && { ...amounts, currency, perDay: amounts.perDay });
}

/** Nothing here falls back on the hub's PURSER_STRIPE_ variables: a key for taking money must not start spending it. */
export function readIssuing(variables: Variables, url: URL | undefined): Result<IssuingSettings | undefined> {
  const key = variables.get("PURSER_ISSUING_KEY");
  if (key === undefined) return accept(undefined);
  const mode = key.match(/^[sr]k_(test|live)_\w+$/)?.[1];
  if (!mode) {
    return badVariable("PURSER_ISSUING_KEY must be a Stripe key that starts sk_test_, sk_live_, rk_test_ or rk_live_.");
  }
  const cardholder = variables.get("PURSER_ISSUING_CARDHOLDER");
  if (cardholder !== undefined && !/^ich_\w+$/.test(cardholder)) {
    return badVariable("PURSER_ISSUING_CARDHOLDER must be a Stripe cardholder's id, which starts ich_.");
  }
  const webhookSecrets = variables.get("PURSER_ISSUING_WEBHOOK_SECRET")?.match(/[^\s,;"']+/g) ?? [];
  if (!webhookSecrets.every((secret) => /^whsec_[!-~]+$/.test(secret))) {
    return badVariable("PURSER_ISSUING_WEBHOOK_SECRET must be signing secrets that start whsec_, split by commas.");
  }
  return accept({ key, realm: mode === "live" ? "main" : "test", cardholder, webhookSecrets, url });
}
