import type { Content } from "../net/content.ts";
import type { Arrival } from "../net/redirects.ts";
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
  return { contentType, bytes: redactBytes(bytes, secrets) };
}

export function redactArrival(arrival: Arrival, secrets: readonly string[]): Arrival {
  if (!arrival.ok) return { ...arrival, message: redactText(arrival.message, secrets) };
  const { status, headers, body } = arrival.response;
  const clean = Object.entries(headers).map(([name, value]) => [name, redactText(value, secrets)]);
  return { ...arrival, response: { status, headers: Object.fromEntries(clean), body: redactBytes(body, secrets) } };
}

function redactBytes(bytes: Buffer, secrets: readonly string[]): Buffer {
  if (!secrets.some((secret) => bytes.includes(secret))) return bytes;
  return Buffer.from(redactText(bytes.toString("latin1"), secrets), "latin1");
}

/** The strings that would let their reader spend this payment, in the forms in which a seller might echo them. */
export function spendableParts({ headers, secrets }: Pick<Dispatch, "headers" | "secrets">): string[] {
  const values = Object.entries(headers).flatMap(([name, value]) =>
    name === QUOTE_HEADER ? [] : [value.replace(/^Payment /, "")],
  );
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
