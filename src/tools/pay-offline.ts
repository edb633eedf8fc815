import * as z from "zod";
import { nestsTooDeeply } from "../core/json.ts";
import { acceptanceView, NOT_ACCEPTED } from "../offline/acceptance.ts";
import { payOffline as pay } from "../offline/pay-offline.ts";
import { screenForCardNumbers } from "../offline/screen.ts";
import { MAX_VALID_HOURS } from "../offline/validity.ts";
import { MAX_CARD_TOKEN_LENGTH } from "../protocols/hub.ts";
import { MAX_METADATA_BYTES, PAYMENT_METHODS } from "../spending/statement.ts";
import { alsoAsJsonText, reference, requestArguments, text } from "./arguments.ts";
import { defineTool } from "./define-tool.ts";

const MIN_VALID_HOURS = 0.0001;
/** Metadata travels to the hub inside a batch, and needs room there for the levels around it. */
const METADATA_DEPTH = 32;

const paymentMethod = z.preprocess(
  (value) => (typeof value === "string" ? value.toLowerCase().replace(/[\s_-]/g, "") : value),
  z.enum(PAYMENT_METHODS),
);

const metadata = z
  .record(z.string(), z.unknown())
  .refine((value) => !nestsTooDeeply(value, METADATA_DEPTH), "is nested too deeply")
  .refine(
    (value) => Buffer.byteLength(JSON.stringify(value)) <= MAX_METADATA_BYTES,
    `is over ${MAX_METADATA_BYTES} bytes`,
  );

export const payOffline = defineTool({
  name: "pay_offline",
  title: "Pay with no network",
  description:
    "Make a payment with no network; it is queued and settles at sync. Give one of: " +
    "payTo, to sign a USDC voucher for that address (spends money); " +
    "url, to hold amount now and make a paid API call later (spends money; get_payment then has the answer); " +
    "cardToken, to take a customer's card payment. Never send a card number. " +
    "Repeating a call with its transactionId is safe.",
  input: z.object({
    amount: z.union([z.string(), z.number()]).describe("In major units. For url, the most to pay"),
    payTo: z.string().optional(),
    url: z.string().optional(),
    cardToken: text.pipe(z.string().trim().min(1).max(MAX_CARD_TOKEN_LENGTH)).optional(),
    currency: z.string().optional().describe("For a card: ISO 4217, default GBP"),
    transactionId: reference.optional().describe("Your unique name for this payment"),
    customerId: reference.optional(),
    paymentMethod: paymentMethod.optional(),
    metadata: alsoAsJsonText(metadata).optional(),
    network: z.string().optional(),
    validForHours: alsoAsJsonText(z.number().min(MIN_VALID_HOURS).max(MAX_VALID_HOURS))
      .optional()
      .describe("Default 72"),
    method: requestArguments.method,
    headers: requestArguments.headers,
    body: requestArguments.body,
  }),
  output: acceptanceView,
  annotations: { readOnlyHint: false, destructiveHint: true, idempotentHint: false, openWorldHint: true },
  inRefusals: NOT_ACCEPTED,
  screen: screenForCardNumbers,
  run: pay,
});
