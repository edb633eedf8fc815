import type { IncomingMessage, ServerResponse } from "node:http";
import { accept, type Refusal, type Result } from "../core/errors.ts";
import type { Goods } from "../spending/goods.ts";
import { badRequest, NOT_CHARGED, turnAway } from "./turn-away.ts";

export const MAX_REQUEST_BYTES = 4 * 1024 * 1024;

export function requestTooLarge(): Refusal {
  return turnAway(
    413,
    "too_large",
    `The body is over ${MAX_REQUEST_BYTES / 1024 / 1024} MB.`,
    `${NOT_CHARGED} Send less.`,
  );
}

/** Reads the whole body and puts it back, so that a handler behind the middleware can still read it. */
export function peekBody(request: IncomingMessage): Promise<Result<Buffer>> {
  const { "content-length": length = "0", "transfer-encoding": chunked } = request.headers;
  if (Number(length) > MAX_REQUEST_BYTES) return Promise.resolve(requestTooLarge());
  if (Number(length) === 0 && !chunked) return Promise.resolve(accept(Buffer.alloc(0)));

  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const finish = (result: Result<Buffer>): void => {
      request.off("readable", take).off("close", cut);
      if (!result.ok) request.resume();
      resolve(result);
    };
    const cut = (): void => finish(badRequest("The body was cut short."));
    function take(): void {
      while (request.readableLength > 0) {
        const chunk: Buffer = request.read();
        size += chunk.length;
        chunks.push(chunk);
      }
      if (size > MAX_REQUEST_BYTES) finish(requestTooLarge());
      else if (request.complete) {
        const body = Buffer.concat(chunks);
        request.unshift(body);
        finish(accept(body));
      }
    }
    request.on("readable", take).on("close", cut);
    take();
  });
}

export function writeAnswer(response: ServerResponse, { status, headers, body }: Goods): void {
  const bodiless = response.req.method === "HEAD" || status === 204 || status === 304;
  writeHead(response, status, bodiless ? headers : { ...headers, "content-length": String(body.length) }).end(body);
}

/** Node garbles or refuses a file name that is not ASCII, if it has already seen the length. */
export function writeHead(response: ServerResponse, status: number, all: Goods["headers"]): ServerResponse {
  const { "content-length": length, ...headers } = all;
  return response.writeHead(status, length === undefined ? headers : { ...headers, "content-length": length });
}
