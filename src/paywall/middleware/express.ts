import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { accept, type Result } from "../../core/errors.ts";
import { MAX_BODY_BYTES } from "../../net/message.ts";
import type { RawHeaders } from "../../net/relay.ts";
import type { Goods } from "../../spending/goods.ts";
import { peekBody, writeAnswer } from "../node-exchange.ts";
import { baseOf } from "../target.ts";
import type { Gate } from "./gate.ts";

export type ExpressRequest = IncomingMessage & { originalUrl?: string; protocol?: string; body?: unknown };

export async function throughExpress(
  gate: Gate,
  request: ExpressRequest,
  response: ServerResponse,
  next: () => void,
): Promise<void> {
  const earlier = headersOf(response.getHeaders());
  const { writeHead, write, end, flushHeaders } = response;
  let silence: object | undefined;
  const run = (headers: RawHeaders): void => {
    request.headers = headers;
    request.rawHeaders = Object.entries(headers).flatMap(([name, value]) =>
      [value ?? []].flat().flatMap((one) => [name, one]),
    );
    next();
  };

  const answer = await gate.handle({
    method: request.method ?? "GET",
    origin: baseOf(request.protocol === "https" ? "https" : "http", request.headers.host),
    target: request.originalUrl ?? request.url ?? "",
    headers: request.headers,
    body: () => bodyOf(request),
    isWaiting: () => !request.socket.destroyed,
    pass: async (headers) => run(headers),
    capture: (headers) =>
      new Promise((resolve) => {
        silence = holdBack(response, resolve);
        Object.assign(response, silence);
        run(headers);
      }),
  });
  if (!answer) return;

  Object.assign(response, { writeHead, write, end, flushHeaders });
  for (const name of response.getHeaderNames()) response.removeHeader(name);
  writeAnswer(response, { ...answer, headers: { ...earlier, ...answer.headers } });
  // A handler that ran out of time may still be writing.
  Object.assign(response, silence, silence && { setHeader: () => response });
}

/** A parser may have been there first. */
async function bodyOf(request: ExpressRequest): Promise<Result<Buffer>> {
  if (!request.readableDidRead) return peekBody(request);
  const { body = "" } = request;
  return accept(Buffer.isBuffer(body) ? body : Buffer.from(typeof body === "string" ? body : JSON.stringify(body)));
}

/** Stand-ins for the methods that would send, which collect the answer instead. */
function holdBack(response: ServerResponse, done: (answer: Goods | undefined) => void): object {
  const chunks: Buffer[] = [];
  let size = 0;
  let begunAs: number | undefined;
  const take = (...args: unknown[]): void => {
    const [chunk, encoding] = args;
    // Express believes that nothing was sent, so it adds its error page to the half of the goods that was written.
    if (begunAs !== response.statusCode) chunks.length = 0;
    begunAs = response.statusCode;
    if (typeof chunk === "string" || chunk instanceof Uint8Array) {
      const bytes =
        typeof chunk === "string"
          ? Buffer.from(chunk, typeof encoding === "string" ? (encoding as BufferEncoding) : "utf8")
          : Buffer.from(chunk);
      size += bytes.length;
      if (size > MAX_BODY_BYTES) done(undefined);
      else chunks.push(bytes);
    }
    const callback = args.findLast((arg) => typeof arg === "function");
    if (callback) process.nextTick(callback);
  };
  return {
    flushHeaders: () => {},
    writeHead: (status: number, ...rest: unknown[]) => {
      response.statusCode = status;
      const given = rest.find((arg) => typeof arg === "object") ?? {};
      const flat: unknown[] = Array.isArray(given)
        ? given.flat(Number(Array.isArray(given[0])))
        : Object.entries(given).flat();
      for (let at = 0; at < flat.length; at += 2) response.setHeader(String(flat[at]), flat[at + 1] as string);
      return response;
    },
    write: (...args: unknown[]) => {
      take(...args);
      // A source that is never told to pause would never give up the event loop.
      return size <= MAX_BODY_BYTES;
    },
    end: (...args: unknown[]) => {
      take(...args);
      done({ status: response.statusCode, headers: headersOf(response.getHeaders()), body: Buffer.concat(chunks) });
      return response;
    },
  };
}

function headersOf(headers: OutgoingHttpHeaders): Goods["headers"] {
  return Object.fromEntries(
    Object.entries(headers).map(([name, value]) => [name, Array.isArray(value) ? value : String(value)]),
  );
}
