import type { Node } from "jsonc-parser";
import { findCurrency } from "../core/currencies.ts";
import { accept, type Result } from "../core/errors.ts";
import { type Asset, budgetUnits, USDC, usdc } from "../core/money.ts";
import { badConfig, quoted } from "./bad-config.ts";
import { isUnset, readAmount, readKeys, type Source, typedIn } from "./config-keys.ts";

/** In budget units, by currency code. `OTHERS` holds for every currency that is not named. */
export type Cap = ReadonlyMap<string, bigint>;

const OTHERS = "DEFAULT";
const COUNTS = ["maxPendingCount", "maxTerminals"] as const;
const TIMES = ["windowMinutes", "minSecondsBetweenTerminals", "expiresAfterHours"] as const;
const CAPS = ["maxPendingValue", "maxTotalPendingValue", "maxPerDay"] as const;

/** The `offline` section: how much may be taken on trust. */
export type ExposureLimits = Record<(typeof COUNTS | typeof TIMES)[number], number> &
  Record<(typeof CAPS)[number], Cap>;

const everywhere = (whole: bigint): Cap => new Map([[OTHERS, budgetUnits(usdc(whole * 1_000_000n))]]);

export const DEFAULT_EXPOSURE: ExposureLimits = {
  maxPendingCount: 3,
  maxPendingValue: everywhere(50n),
  windowMinutes: 30,
  maxTerminals: 2,
  minSecondsBetweenTerminals: 20,
  maxTotalPendingValue: everywhere(1000n),
  maxPerDay: everywhere(1000n),
  expiresAfterHours: 72,
};

export function capIn(cap: Cap, { code }: Asset): bigint {
  return cap.get(code) ?? cap.get(OTHERS) ?? 0n;
}

export function readExposure(source: Source, section: Node | undefined): Result<ExposureLimits> {
  const limits = { ...DEFAULT_EXPOSURE };
  if (!section) return accept(limits);
  const keys = readKeys(section, source.path, Object.keys(limits));
  if (!keys.ok) return keys;

  for (const name of [...COUNTS, ...TIMES]) {
    const node = keys.value.get(name);
    if (!node) continue;
    const typed = typedIn(source, node);
    const whole = COUNTS.some((count) => count === name);
    const mayBeZero = name !== "expiresAfterHours";
    if (
      !(whole ? /^\d{1,9}(?:\.0+)?$/ : /^(?:\d{1,9}(?:\.\d+)?|\.\d+)$/).test(typed) ||
      !(mayBeZero || Number(typed) > 0)
    ) {
      const wanted = whole ? "a whole number" : mayBeZero ? "a number, with no unit" : "a number above 0, with no unit";
      return badConfig(`offline.${name} in ${source.path}: ${quoted(typed)} is not ${wanted}.`);
    }
    limits[name] = Number(typed);
  }
  for (const name of CAPS) {
    const node = keys.value.get(name);
    const cap = node && readCap(source, node, `offline.${name}`, limits[name]);
    if (cap && !cap.ok) return cap;
    if (cap) limits[name] = cap.value;
  }
  return accept(limits);
}

/** One figure for every currency, or an object of them, since 50 is a fair cap in pounds and none at all in yen. */
function readCap(source: Source, node: Node, name: string, otherwise: Cap): Result<Cap> {
  const entries =
    node.type === "object"
      ? (node.children ?? []).map(({ children: [key, value] = [] }) => ({ typed: String(key?.value), value }))
      : [{ typed: OTHERS, value: node }];
  const cap = new Map<string, bigint>();
  for (const { typed, value } of entries) {
    const code = typed.trim().toUpperCase();
    if (code !== OTHERS && code !== USDC.code && !findCurrency(code)) {
      return badConfig(`${name} in ${source.path} has ${quoted(typed)}, which is not a currency's code or "default".`);
    }
    if (cap.has(code))
      return badConfig(`${name} in ${source.path} has ${quoted(typed)} twice.`, "Ask the owner to keep one");
    if (!value || isUnset(value)) continue;
    const amount = readAmount(source, value, name);
    if (!amount.ok) return amount;
    cap.set(code, budgetUnits(amount.value));
  }
  return accept(new Map([...otherwise, ...cap]));
}
