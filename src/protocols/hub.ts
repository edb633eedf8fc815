import * as z from "zod";
import { PLAIN_NAME } from "../config/settings.ts";
import { storedText } from "../spending/statement.ts";

// What a terminal and the hub say to each other. Any refusal of a whole request is { error: { code, message, next } }:
// 401 for a key or token that the hub does not know, and 403 for a revoked terminal.

export const HUB_ROUTES = {
  health: "/health",
  authenticate: "/api/merchant/terminals/authenticate",
  validate: "/api/merchant/payments/validate",
  sync: "/api/merchant/transactions/sync",
  transactions: "/api/merchant/transactions",
} as const;

export const HUB_BATCH_SIZE = 50;
export const MAX_CARD_TOKEN_LENGTH = 8192;

/** Sent with the merchant key. Enrolling again with the same public key gives the same token; with another, 409. */
export const enrolmentSchema = z.object({ terminalId: z.string().regex(PLAIN_NAME), publicKey: z.string().max(64) });
export const enrolledSchema = z.object({ token: z.string().regex(/^[!-~]{1,1024}$/) });

/** The terminal's clock, so that one that runs slow does not make its fresh payments look expired. */
const timed = { now: z.iso.datetime().optional() };

export const provenSchema = z.object({ statement: z.unknown(), proof: z.string().max(128) });
export const validateBodySchema = provenSchema.extend(timed);
/** `valid` is also true for a payment that the hub already has. Validating records nothing. */
export const validationSchema = z.object({
  valid: z.boolean(),
  code: z.string().optional(),
  message: z.string().optional(),
});

export const uploadSchema = provenSchema.extend({ cardToken: z.string().min(1).max(MAX_CARD_TOKEN_LENGTH) });
/** The body of `sync`. Each item is read by itself, so that a bad one spoils no other. */
export const batchSchema = z.object({ transactions: z.array(z.unknown()).max(HUB_BATCH_SIZE), ...timed });

export const hubOutcomeSchema = z.object({
  /** Absent only for an item that has none that can be read. */
  transactionId: z.string().optional(),
  /** `unknown` means that the hub has it and the processor has not decided: send it again later. The others are final. */
  status: z.enum(["confirmed", "failed", "expired", "unknown"]),
  /** For all but `confirmed`: one of Purser's error codes. */
  code: z.string().optional(),
  message: z.string().optional(),
  /** The processor's id for the charge. */
  reference: storedText.optional().catch(undefined),
});
/** One result for each item, in order. */
export const syncedSchema = z.object({ results: z.array(hubOutcomeSchema), now: z.iso.datetime() });

export type Upload = z.infer<typeof uploadSchema>;
export type Validation = z.infer<typeof validationSchema>;
export type HubOutcome = z.infer<typeof hubOutcomeSchema>;
export type Synced = z.infer<typeof syncedSchema>;
