import type * as z from "zod";
import { accept, type Result, refuse } from "../core/errors.ts";
import { parseJsonAtAnyDepth } from "../core/json.ts";
import type { Call } from "./answer.ts";

/** `shape` says in words what `schema` wants. Nothing of the body is quoted back, since it may hold a card's token. */
export async function readJson<T>(
  call: Call,
  schema: z.ZodType<T>,
  maxBytes: number,
  shape: string,
): Promise<Result<T>> {
  const tooLarge = (): Result<T> =>
    refuse("too_large", { message: `The body is over ${maxBytes} bytes.`, next: "Nothing was recorded. Send less." });
  if (Number(call.req.header("content-length")) > maxBytes) return tooLarge();

  try {
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of call.env.incoming.iterator({ destroyOnReturn: false })) {
      size += chunk.length;
      if (size > maxBytes) return tooLarge();
      chunks.push(chunk);
    }
    return accept(schema.parse(parseJsonAtAnyDepth(Buffer.concat(chunks).toString())));
  } catch {
    return refuse("invalid_input", {
      message: `The body is not JSON of the form ${shape}.`,
      next: "Nothing was recorded. Correct the request.",
    });
  }
}
