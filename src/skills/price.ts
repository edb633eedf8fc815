import { BUDGET_USDC, type ParsedMoney, parseMoney } from "../core/money.ts";

export const DYNAMIC = "dynamic";

/** A skill that is also sold on Stellar may state a seventh decimal. */
export function readPrice(written: unknown): ParsedMoney {
  if (typeof written !== "string" && typeof written !== "number") return { ok: false, why: "is not an amount" };
  return parseMoney(/^free$/i.test(String(written)) ? 0 : written, BUDGET_USDC, ["USDC", "USD", "US$", "$"]);
}
