import * as z from "zod";
import { type Answer, storeAnswer } from "../spending/answers.ts";
import { paymentView, viewOf } from "../spending/payment.ts";
import { remainingToday } from "../spending/rules/limits.ts";
import { saveAnswerFile } from "./answer-files.ts";
import { MAX_PAGE_BYTES, pageOf } from "./answer-page.ts";
import { triedView } from "./attempts.ts";
import { missingFields } from "./judge-answer.ts";
import type { Bought } from "./order.ts";
import type { Context } from "./purser.ts";

/** Claude Desktop refuses a result over 1 MB, and base64 adds a third. */
export const MAX_INLINE_IMAGE_BYTES = 750_000;

/** A model's API rejects the whole conversation over one image that is not what it claims, so the bytes decide. */
const IMAGE_SIGNATURES: readonly [RegExp, string][] = [
  [/^89504e470d0a1a0a/, "image/png"],
  [/^ffd8ff/, "image/jpeg"],
  [/^474946383[79]61/, "image/gif"],
  [/^52494646.{8}57454250/, "image/webp"],
];

export const answerView = z.object({
  status: z.number(),
  contentType: z.string(),
  location: z.string().optional(),
  body: z.unknown(),
  nextOffset: z.number().optional(),
  totalLength: z.number().optional(),
  file: z.string().optional(),
  bytes: z.number().optional(),
});

export const purchaseView = answerView.extend({
  payment: paymentView.nullable(),
  remainingToday: z.string(),
  retry: z.boolean().optional(),
  answerId: z.string().optional(),
  missingFields: z.array(z.string()).optional(),
  ...triedView.partial().shape,
});

/** Travels beside a result's JSON, not in it. */
export interface WithImage {
  image?: { mimeType: string; bytes: Uint8Array };
}

interface Presenting {
  /** A model gets text in pages and images inline. A script gets all of the text, and a file for anything else. */
  reader: "model" | "script";
  offset?: number;
  expectedFields?: readonly string[];
}

export function presentAnswer(
  { home }: Context,
  answer: Answer,
  { reader, offset }: Presenting,
): z.infer<typeof answerView> & WithImage {
  const { id, status, content, location } = answer;
  const { contentType } = content;
  if ("text" in content)
    return {
      status,
      contentType,
      location,
      ...pageOf(content, offset, reader === "model" ? MAX_PAGE_BYTES : Number.POSITIVE_INFINITY),
    };

  const { bytes } = content;
  const about = { status, contentType, location, body: null, bytes: bytes.length };
  if (bytes.length === 0) return about;
  const start = Buffer.from(bytes.subarray(0, 12)).toString("hex");
  const mimeType = IMAGE_SIGNATURES.find(([signature]) => signature.test(start))?.[1];
  if (reader === "model" && mimeType && bytes.length <= MAX_INLINE_IMAGE_BYTES)
    return { ...about, image: { mimeType, bytes } };
  return { ...about, file: saveAnswerFile(home, id, contentType, bytes) };
}

export async function presentPurchase(
  context: Context,
  { answer, payment, retry, tried }: Bought,
  presenting: Presenting,
): Promise<z.infer<typeof purchaseView> & WithImage> {
  const { store, scope, settings, clock } = context;
  const page = presentAnswer(context, answer, presenting);
  // A free answer is stored only if there is more of it to read, or a file to prune.
  const keepFree = !payment && (page.nextOffset !== undefined || page.file !== undefined);
  if (keepFree) await store.write((tx) => storeAnswer(tx, answer, { agent: scope.agent, shelf: "free", now: clock() }));

  const left = await store.read((db) => remainingToday(db, scope, settings.limits, clock()));
  const missing = missingFields(answer, presenting.expectedFields);
  // The payment comes first, so that a host which cuts a long result cuts only the body.
  return {
    payment: payment ? viewOf(payment) : null,
    remainingToday: left,
    retry: retry || undefined,
    answerId: keepFree ? answer.id : undefined,
    missingFields: missing.length > 0 ? missing : undefined,
    ...tried,
    ...page,
  };
}
