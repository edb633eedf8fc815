import { SECOND } from "../core/clock.ts";
import { accept, type Result, refuse } from "../core/errors.ts";
import type { AddressRules } from "../net/address-rules.ts";
import { isSuccess } from "../net/message.ts";
import { follow } from "../net/redirects.ts";
import { NEXT_AFTER } from "../purchase/ask.ts";
import type { Caller } from "../purchase/caller.ts";
import type { Context } from "../purchase/purser.ts";

/** Leaves most of a tool's time for the purchase or the search that follows. */
const DOWNLOAD_TIMEOUT_MS = 10 * SECOND;
const GONE = [404, 410];

export interface Download {
  url: URL;
  accept: string;
  /** What it is, for a message. */
  what: string;
  rules: AddressRules;
}

/** A free GET. A 402 is a failure like any other: reading never pays. */
export async function download({ http }: Context, wanted: Download, caller: Caller): Promise<Result<Buffer>> {
  const { url, what, rules } = wanted;
  caller.progress(`Reading ${what} from ${url.host}`);
  const arrival = await follow(
    http,
    { url, method: "GET", headers: { accept: wanted.accept } },
    { rules, timeoutMs: DOWNLOAD_TIMEOUT_MS, signal: caller.leaving },
  );
  if (!arrival.ok) {
    return refuse(arrival.code, {
      message: `Could not read ${what}: ${arrival.message}`,
      next: `This call paid nothing. ${NEXT_AFTER[arrival.code]}`,
    });
  }
  const { status, body } = arrival.response;
  if (isSuccess(arrival.response)) return accept(body);
  const gone = GONE.includes(status);
  return refuse(gone ? "not_found" : "http_error", {
    message: `Could not read ${what}: ${url.origin} answered ${status}.`,
    next: `This call paid nothing. ${gone ? "Check the spelling, or look for it with search_skills." : "Try again later."}`,
  });
}
