import { createHash } from "node:crypto";
import { unescape as percentDecode } from "node:querystring";

const MAX_LENGTH = 200;

/**
 * A URL without its query, in one spelling for all that a server may take as the same, so that no spelling has a budget
 * of its own. Totals are stored under it, so it is part of the stored format.
 */
export function endpointOf(url: URL): string {
  const path = percentDecode(url.pathname).toLowerCase().split("/").filter(Boolean).join("/");
  const whole = `${url.host.replace(/\.(?=$|:)/, "")}/${path}`.replace(/\p{Cc}/gu, "");
  if (whole.length <= MAX_LENGTH) return whole;
  return `${[...whole].slice(0, MAX_LENGTH / 2).join("")}…${createHash("sha256").update(whole).digest("hex")}`;
}
