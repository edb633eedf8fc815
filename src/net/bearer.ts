import { createHash, timingSafeEqual } from "node:crypto";

export function bearerOf(authorization: string | undefined): string | undefined {
  return authorization?.match(/^Bearer +(.+)$/i)?.[1];
}

/** Takes the same time however much of the token is right. */
export function hasToken(authorization: string | undefined, token: string): boolean {
  const given = bearerOf(authorization);
  return given !== undefined && timingSafeEqual(tokenDigest(given), tokenDigest(token));
}

export function tokenDigest(token: string): Buffer {
  return createHash("sha256").update(token).digest();
}
