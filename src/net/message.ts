import type { ErrorCode } from "../core/errors.ts";

export const MAX_URL_LENGTH = 8192;
export const MAX_HEADER_BYTES = 128 * 1024;
/** Applies to the body on the wire, and again once it is decompressed. */
export const MAX_BODY_BYTES = 16 * 1024 * 1024;

export const ADDRESS_REFUSED = "PURSER_ADDRESS_REFUSED";

/** Names are in lower case. */
export type HeaderMap = Readonly<Record<string, string>>;

export interface HttpRequest {
  url: URL;
  method: string;
  headers: HeaderMap;
  body?: string;
  /** GET is only the default here, so POST may be tried if GET is not allowed. */
  orPost?: boolean;
}

export interface HttpResponse {
  status: number;
  headers: HeaderMap;
  body: Buffer;
}

export interface HttpFailure {
  ok: false;
  code: Extract<ErrorCode, "url_not_allowed" | "unreachable" | "too_large" | "http_error" | "cancelled">;
  /** A sentence that names an origin at most: a path or a query may hold a secret. */
  message: string;
}

export type Reply = { ok: true; response: HttpResponse } | HttpFailure;

export function httpFailure(code: HttpFailure["code"], message: string): HttpFailure {
  return { ok: false, code, message };
}

export function isSuccess({ status }: HttpResponse): boolean {
  return status >= 200 && status < 300;
}
