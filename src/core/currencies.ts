import { data as iso4217 } from "currency-codes";
import { type Asset, type ParsedMoney, parseMoney } from "./money.ts";

/** Metals, units of account and test codes: ISO 4217 lists them, and no card is charged in them. */
const NOT_MONEY = /^X(?:A[GU]|B[A-D]|DR|P[DT]|SU|TS|UA|XX)$/;
/** Issued after the package's list was published. */
const NEWER = [{ code: "XCG", digits: 2 }];

const CURRENCIES = new Map(
  [...iso4217, ...NEWER]
    .filter(({ code }) => !NOT_MONEY.test(code))
    .map(({ code, digits }): [string, Asset] => [code, { code, decimals: digits }]),
);

/** By its ISO 4217 code, in any letter case. */
export function findCurrency(typed: string): Asset | undefined {
  return CURRENCIES.get(typed.trim().toUpperCase());
}

/** Reads 10.5, "10.50", "£10.50" or "10.50 GBP". Another currency's sign is an error. */
export function parseIn(currency: Asset, input: string | number): ParsedMoney {
  return parseMoney(input, currency, /^[\d.]*$/.test(String(input)) ? [] : [currency.code, ...signsOf(currency)]);
}

function signsOf({ code }: Asset): string[] {
  return (["symbol", "narrowSymbol"] as const).flatMap((currencyDisplay) =>
    new Intl.NumberFormat("en", { style: "currency", currency: code, currencyDisplay })
      .formatToParts(0)
      .filter(({ type }) => type === "currency")
      .map(({ value }) => value.toUpperCase()),
  );
}
