import type * as z from "zod";
import { isObject, type JsonObject, parseJson } from "../core/json.ts";
import { pageOf } from "../purchase/answer-page.ts";
import type { Bought } from "../purchase/order.ts";
import { presentAnswer, presentPurchase, type WithImage } from "../purchase/present.ts";
import type { Context } from "../purchase/purser.ts";
import { type Answer, storeAnswer } from "../spending/answers.ts";
import { JSON_TYPE } from "./kept.ts";
import type { toolResultView } from "./views.ts";

export type ToolResult = z.infer<typeof toolResultView> & WithImage;

type Kept = JsonObject & { content: unknown[] };

/** The remote content if it fits in a page. Otherwise the first page of the stored JSON, as for any answer. */
export async function presentResult(context: Context, bought: Bought): Promise<ToolResult> {
  const { answer } = bought;
  const page = await presentPurchase(context, bought, { reader: "model" });
  const { payment, remainingToday, retry, answerId, nextOffset, totalLength, body } = page;
  const about = { payment, remainingToday, retry, answerId };
  const paged = { ...about, nextOffset, totalLength, body };

  const stored = "text" in answer.content ? parseJson(answer.content.text) : undefined;
  if (!isKept(stored)) return paged;
  const { kept, image, file } = withoutFirstMedia(context, answer, stored);
  // A file is pruned with its answer.
  if (file && !payment && !answerId)
    await context.store.write((tx) =>
      storeAnswer(tx, answer, { agent: context.scope.agent, shelf: "free", now: context.clock() }),
    );
  const fits = pageOf({ contentType: JSON_TYPE, text: JSON.stringify(kept) }).nextOffset === undefined;
  return fits
    ? { ...about, content: kept.content, structuredContent: kept.structuredContent, image }
    : { ...paged, image };
}

function isKept(value: unknown): value is Kept {
  return isObject(value) && Array.isArray(value.content);
}

/** Base64 is of no use to a model. An answer has room for one inline image or one file. */
function withoutFirstMedia(context: Context, answer: Answer, kept: Kept): { kept: Kept; file?: string } & WithImage {
  for (const [index, block] of kept.content.entries()) {
    if (!isObject(block)) continue;
    const { data, blob, mimeType: claimed, uri } = isObject(block.resource) ? block.resource : block;
    const encoded = block.type === "image" || block.type === "audio" ? data : blob;
    if (typeof encoded !== "string") continue;

    const mimeType = typeof claimed === "string" ? claimed : undefined;
    const content = { contentType: mimeType ?? "application/octet-stream", bytes: Buffer.from(encoded, "base64") };
    const { image, file, bytes } = presentAnswer(context, { ...answer, content }, { reader: "model" });
    const standIn = { type: block.type, mimeType, uri, bytes, file };
    return { kept: { ...kept, content: kept.content.map((own, at) => (at === index ? standIn : own)) }, image, file };
  }
  return { kept };
}
