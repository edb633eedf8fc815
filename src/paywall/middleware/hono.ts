import type { Context } from "hono";
import { accept, type Result } from "../../core/errors.ts";
import { MAX_BODY_BYTES } from "../../net/message.ts";
import type { RawHeaders } from "../../net/relay.ts";
import type { Goods } from "../../spending/goods.ts";
import { MAX_REQUEST_BYTES, requestTooLarge } from "../node-exchange.ts";
import type { Gate } from "./gate.ts";

const BODILESS = [204, 205, 304];

export async function throughHono(gate: Gate, c: Context, next: () => Promise<void>): Promise<void> {
  const { raw } = c.req;
  const url = new URL(raw.url);
  const earlier = headersOf(c.res.headers);
  let body: Buffer = Buffer.alloc(0);

  const run = (headers: RawHeaders): Promise<void> => {
    const init = { method: raw.method, headers: listOf(headers), signal: raw.signal };
    c.req.raw = new Request(raw.url, body.length > 0 ? { ...init, body: new Uint8Array(body) } : init);
    return next();
  };
  const answer = await gate.handle({
    method: raw.method,
    origin: url.origin,
    target: url.pathname + url.search,
    headers: headersOf(raw.headers),
    body: async (): Promise<Result<Buffer>> => {
      const read = raw.bodyUsed ? Buffer.from(await c.req.arrayBuffer()) : await readUpTo(raw.body, MAX_REQUEST_BYTES);
      body = read ?? body;
      return read ? accept(read) : requestTooLarge();
    },
    isWaiting: () => !raw.signal.aborted,
    pass: run,
    capture: async (headers, signal) => {
      await run(headers);
      const { res } = c;
      const whole = await readUpTo(res.body, MAX_BODY_BYTES, signal);
      return whole && { status: res.status, headers: headersOf(res.headers), body: whole };
    },
  });
  if (!answer) return;

  const { status } = answer;
  const headers = listOf({ ...earlier, ...answer.headers, "content-length": undefined });
  // Hono would otherwise copy the handler's headers onto an answer that holds its goods back.
  c.res = undefined;
  c.res = new Response(BODILESS.includes(status) ? null : new Uint8Array(answer.body), { status, headers });
}

async function readUpTo(
  stream: ReadableStream<Uint8Array> | null,
  limit: number,
  signal?: AbortSignal,
): Promise<Buffer | undefined> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream ?? []) {
    size += chunk.length;
    if (size > limit || signal?.aborted) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function headersOf(headers: Headers): Goods["headers"] {
  const cookies = headers.getSetCookie();
  return { ...Object.fromEntries(headers), ...(cookies.length > 0 && { "set-cookie": cookies }) };
}

function listOf(headers: RawHeaders): [string, string][] {
  return Object.entries(headers).flatMap(([name, value]) =>
    [value ?? []].flat().map((one): [string, string] => [name, one]),
  );
}
