import { promisify } from "node:util";
import zlib from "node:zlib";
import { systemCode } from "../core/errors.ts";
import { MAX_BODY_BYTES } from "./message.ts";

const MAX_ENCODINGS = 3;

export const ACCEPTED_ENCODINGS = "gzip, deflate, br";

export class BodyTooLarge extends Error {}
export class BodyUnreadable extends Error {}

const limit = { maxOutputLength: MAX_BODY_BYTES };
const gunzip = (bytes: Buffer): Promise<Buffer> => promisify(zlib.gunzip)(bytes, limit);

const DECOMPRESSORS = new Map<string, (bytes: Buffer) => Promise<Buffer>>([
  ["gzip", gunzip],
  ["x-gzip", gunzip],
  ["br", (bytes) => promisify(zlib.brotliDecompress)(bytes, limit)],
  // Servers send deflate both with and without its zlib wrapper.
  ["deflate", (bytes) => promisify((bytes.readUInt8(0) & 0x0f) === 8 ? zlib.inflate : zlib.inflateRaw)(bytes, limit)],
]);

export async function readBody(
  stream: AsyncIterable<Buffer>,
  contentEncoding = "",
  onChunk?: (chunk: Buffer) => void,
): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > MAX_BODY_BYTES) throw new BodyTooLarge();
    chunks.push(chunk);
    onChunk?.(chunk);
  }
  return decompress(Buffer.concat(chunks), contentEncoding);
}

async function decompress(bytes: Buffer, contentEncoding: string): Promise<Buffer> {
  // An encoding that we do not know leaves the bytes as they came: they may have been paid for.
  const steps = contentEncoding
    .split(",")
    .flatMap((name) => DECOMPRESSORS.get(name.trim().toLowerCase()) ?? [])
    .reverse();
  if (steps.length > MAX_ENCODINGS) throw new BodyUnreadable();
  let body = bytes;
  try {
    for (const step of steps) body = body.length > 0 ? await step(body) : body;
  } catch (error) {
    throw systemCode(error) === "ERR_BUFFER_TOO_LARGE" ? new BodyTooLarge() : new BodyUnreadable();
  }
  return body;
}
