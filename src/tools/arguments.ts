import * as z from "zod";
import { parseJson } from "../core/json.ts";
import { type Asset, type Money, parseUsdc, USDC } from "../core/money.ts";

// Models send numbers and objects as strings, and strings as numbers. Each argument is shown in its plain form and
// read in all of them.

export const MAX_KEY_LENGTH = 255;

export function alsoAsJsonText<Schema extends z.ZodType>(schema: Schema): z.ZodType<z.output<Schema>> {
  return z.preprocess((value) => (typeof value === "string" ? (parseJson(value) ?? value) : value), schema);
}

export const text = z.preprocess(
  (value) => (typeof value === "number" || typeof value === "boolean" ? String(value) : value),
  z.string(),
);

export const reference = text.pipe(
  z
    .string()
    .trim()
    .min(1)
    .max(MAX_KEY_LENGTH)
    .refine((key) => !/[\p{Cc}\p{Cs}]/u.test(key), "has a control character"),
);

export const flag = z.preprocess(
  (value) => (typeof value === "string" ? (parseJson(value.trim().toLowerCase()) ?? value) : value),
  z.boolean(),
);

export function amountIn(asset: Asset): z.ZodType<Money, string | number> {
  return z.union([z.string(), z.number()]).transform((value, context) => {
    const parsed = parseUsdc(value, asset);
    if (parsed.ok) return parsed.money;
    context.addIssue({ code: "custom", message: `it ${parsed.why}` });
    return z.NEVER;
  });
}

export const amount = amountIn(USDC);

export const requestArguments = {
  url: z.string().describe("The full https:// URL, with its query"),
  method: z.string().optional().describe("Default GET, or POST if there is a body"),
  headers: alsoAsJsonText(z.record(z.string(), text)).optional().describe("Extra request headers"),
  body: z.unknown().optional().describe("Text, or a JSON value"),
};
