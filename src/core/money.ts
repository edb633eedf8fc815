export interface Asset {
  readonly code: string;
  readonly decimals: number;
}

/** An exact amount: `units` of the asset's smallest unit. */
export interface Money {
  readonly units: bigint;
  readonly asset: Asset;
}

export const USDC: Asset = { code: "USDC", decimals: 6 };

/** Budgets are kept at the finest precision that USDC has on any chain, so that all of it adds up exactly. */
export const BUDGET_USDC: Asset = { code: "USDC", decimals: 7 };

/** Typed amounts stay below a billion, which keeps every total inside a 64-bit column. */
const MAX_WHOLE_DIGITS = 9;
const MAX_AMOUNT_LENGTH = 64;

export type ParsedMoney = { ok: true; money: Money } | { ok: false; why: string };

export function usdc(units: bigint): Money {
  return { units, asset: USDC };
}

export function budgetUnits({ units, asset }: Money): bigint {
  return units * 10n ** BigInt(BUDGET_USDC.decimals - asset.decimals);
}

/** Totals in every currency are kept in budget units, and are shown in the decimals of a card currency if one is given. */
export function formatBudget(units: bigint, currency?: Asset): string {
  const asset = currency ?? BUDGET_USDC;
  return formatMoney({ units: units / budgetUnits({ units: 1n, asset }), asset });
}

/** Major units with every significant decimal, and at least two where the asset has them: "0.01", "20.00". */
export function formatMoney({ units, asset }: Money): string {
  const digits = (units < 0n ? -units : units).toString().padStart(asset.decimals + 1, "0");
  const point = digits.length - asset.decimals;
  const fraction = digits.slice(point).replace(/0+$/, "").padEnd(Math.min(2, asset.decimals), "0");
  return `${units < 0n ? "-" : ""}${digits.slice(0, point)}${fraction && `.${fraction}`}`;
}

/** Reads USDC as people and models write it: 0.01, "0.01", "$0.01", "0.01 USDC". Never rounds. */
export function parseUsdc(input: string | number, asset = USDC): ParsedMoney {
  return parseMoney(input, asset, ["USDC", "USD", "US$", "$"]);
}

/** `signs` are what may stand before or after the figure, in upper case and longest first. Never rounds. */
export function parseMoney(input: string | number, asset: Asset, signs: readonly string[]): ParsedMoney {
  const typed = String(input).trim().toUpperCase();
  if (typed.length > MAX_AMOUNT_LENGTH) return { ok: false, why: "is too long to be an amount" };
  const afterSign = typed.slice(signs.find((sign) => typed.startsWith(sign))?.length);
  const text = afterSign
    .slice(0, afterSign.length - (signs.find((sign) => afterSign.endsWith(sign))?.length ?? 0))
    .trim();
  if (/^-\s*\p{Sc}?[\d.]/u.test(text)) return { ok: false, why: "is negative" };
  if (/\p{Sc}/u.test(text))
    return { ok: false, why: `is not an amount of ${asset.code}: it has the sign of another currency` };

  // "1,000.50" has one reading. "1,000" is a thousand in London and one in Paris.
  const plain = /^[1-9]\d{0,2}(?:,\d{3})+\.\d+$/.test(text) ? text.replaceAll(",", "") : text;
  if (/^[\d.]*,[\d.,]*$/.test(plain)) {
    return { ok: false, why: "has a comma, which can mean thousands or decimals: write 1000 or 0.02" };
  }

  const [, whole = "", fraction = "", exponent = "0"] = plain.match(/^(\d*)(?:\.(\d*))?(?:E([+-]?\d{1,3}))?$/) ?? [];
  if (whole + fraction === "") return { ok: false, why: "is not an amount: write it in digits, such as 0.02" };
  return scale(BigInt(whole + fraction), asset.decimals + Number(exponent) - fraction.length, asset);
}

function scale(digits: bigint, shift: number, asset: Asset): ParsedMoney {
  const factor = 10n ** BigInt(Math.abs(shift));
  if (shift < 0 && digits % factor !== 0n) {
    return {
      ok: false,
      why: asset.decimals ? `has more than ${asset.decimals} decimals` : `has decimals, and ${asset.code} has none`,
    };
  }
  const units = shift < 0 ? digits / factor : digits * factor;
  if (units >= 10n ** BigInt(MAX_WHOLE_DIGITS + asset.decimals)) return { ok: false, why: "is a billion or more" };
  return { ok: true, money: { units, asset } };
}
