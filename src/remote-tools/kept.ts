import type { Said } from "./session.ts";

export const JSON_TYPE = "application/json";

/** What is stored and shown of a server's answer. Its `_meta` is for Purser alone. */
export function keptOf({ result, error }: Said): { contentType: string; text: string } {
  if (error) return { contentType: JSON_TYPE, text: JSON.stringify(error) };
  const { content, structuredContent, isError: _failed, _meta, ...other } = result;
  const kept = { content: [content ?? []].flat(), structuredContent: structuredContent ?? undefined };
  // A result in no known shape may still be what was paid for.
  if (!content && Object.keys(other).length > 0) kept.content.push({ type: "text", text: JSON.stringify(other) });
  return { contentType: JSON_TYPE, text: JSON.stringify(kept) };
}
