import { accept, type Result } from "../core/errors.ts";
import { formatMoney, type Money } from "../core/money.ts";
import { reject } from "./check-upload.ts";

// Stripe's decimals are not ISO 4217's: MGA has none here, and ISK has two that are always zero.
const ZERO_DECIMAL = new Set("BIF CLP DJF GNF JPY KMF KRW MGA PYG RWF VND VUV XAF XOF XPF".split(" "));
/** Their last digit must be zero. */
const THREE_DECIMAL = new Set(["BHD", "JOD", "KWD", "OMR", "TND"]);

/** The `amount` that Stripe's API takes for exactly this money. Never rounds. */
export function stripeAmount(money: Money): Result<number> {
  const { units, asset } = money;
  const decimals = stripeDecimals(money);
  if (decimals === undefined) return reject("invalid_input", `The hub does not charge ${asset.code} through Stripe.`);

  const scaled = units * 10n ** BigInt(decimals);
  const whole = 10n ** BigInt(asset.decimals);
  const step = decimals === 3 ? 10n : 1n;
  return scaled % (whole * step) === 0n
    ? accept(Number(scaled / whole))
    : reject("invalid_input", `Stripe cannot charge exactly ${formatMoney(money)} ${asset.code}.`);
}

/**
 * Undefined where a guess could charge a hundred times too much. That includes UGX, which Stripe's reference lists
 * as zero-decimal and also tells callers to multiply by 100.
 */
function stripeDecimals({ asset }: Money): number | undefined {
  if (ZERO_DECIMAL.has(asset.code)) return 0;
  if (THREE_DECIMAL.has(asset.code)) return 3;
  return asset.decimals === 2 || asset.code === "ISK" ? 2 : undefined;
}
