import { parseJson } from "../../core/json.ts";

/** The JSON in a header: base64 in either alphabet, padded or not, or plain. Undefined if there is none. */
export function decodeHeader(header: string | undefined): unknown {
  const text = header?.trim().replace(/^"(.*)"$/, "$1");
  if (!text) return undefined;
  return parseJson(Buffer.from(text, /^[[{]/.test(text) ? "latin1" : "base64").toString());
}

export function encodeHeader(value: unknown): string {
  return Buffer.from(JSON.stringify(value)).toString("base64");
}
