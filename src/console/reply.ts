import type { Context } from "hono";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import type { ErrorCode, Result } from "../core/errors.ts";
import { terminalSafe } from "../core/text.ts";

const STATUSES: Partial<Record<ErrorCode, ContentfulStatusCode>> = {
  invalid_input: 400,
  blocked: 403,
  not_found: 404,
  too_large: 413,
  rate_limited: 429,
  storage_error: 500,
  internal_error: 500,
};

/** What draws nothing, except one joiner or emoji selector after a character of the kind that needs it. */
const INVISIBLE = /(?<![^\p{ASCII}\p{DI}])\p{DI}|(?!\u200c|\u200d|\ufe0f)\p{DI}/gu;

/** Every string is made visible here, so that no view can forget to. `verbatim` is for text that is edited and sent back. */
export function reply(
  c: Context,
  result: Result<unknown>,
  { verbatim = false, status }: { verbatim?: boolean; status?: ContentfulStatusCode } = {},
): Response {
  const body = JSON.stringify(result.ok ? result.value : { error: result.error }, (_key, value: unknown) =>
    typeof value === "string" && !(verbatim && result.ok) ? visible(value) : value,
  );
  const code = status ?? (result.ok ? 200 : (STATUSES[result.error.code] ?? 409));
  return c.body(body, code, { "content-type": "application/json" });
}

function visible(text: string): string {
  return terminalSafe(text).replace(INVISIBLE, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}
