import type { Content } from "../net/content.ts";
import { QUOTE_HEADER } from "../protocols/x402/credential.ts";
import type { Dispatch } from "../spending/open-calls.ts";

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

/** The strings that would let their reader spend this payment, in the forms in which a seller might echo them. */
export function spendableParts({ headers, secrets }: Pick<Dispatch, "headers" | "secrets">): string[] {
  const values = Object.entries(headers).flatMap(([name, value]) => (name === QUOTE_HEADER ? [] : [value]));
  const spellings = (text: string): string[] => [text, encodeURIComponent(text), text.replaceAll("/", "\\/")];
  return [
    ...new Set([
      ...values.flatMap(spellings),
      ...secrets.flatMap((secret) => [...base64Forms(secret), ...spellings(secret), secret.toUpperCase()]),
    ]),
  ];
}

/** How the text reads inside any base64, at each of the three alignments: a cut or re-encoded header still has it. */
function base64Forms(text: string): string[] {
  const length = Math.floor((text.length - 2) / 3) * 3;
  const aligned = [0, 1, 2].map((skip) => Buffer.from(text.slice(skip, skip + length)));
  return aligned.flatMap((bytes) => [bytes.toString("base64"), bytes.toString("base64url")]);
}
