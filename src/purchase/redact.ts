import type { Content } from "../net/content.ts";

// Echo services and error pages quote the request back, payment header and all.

const MARK = "[payment hidden]";

export function redactText(text: string, secrets: readonly string[]): string {
  return secrets.reduce((clean, secret) => clean.replaceAll(secret, MARK), text);
}

export function redactContent(content: Content, secrets: readonly string[]): Content {
  const contentType = redactText(content.contentType, secrets);
  if ("text" in content) return { contentType, text: redactText(content.text, secrets) };
  const bytes = Buffer.from(content.bytes.buffer, content.bytes.byteOffset, content.bytes.byteLength);
  if (!secrets.some((secret) => bytes.includes(secret))) return { contentType, bytes };
  return { contentType, bytes: Buffer.from(redactText(bytes.toString("latin1"), secrets), "latin1") };
}
