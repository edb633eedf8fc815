import * as z from "zod";
import type { StellarNetwork } from "../../core/networks.ts";
import type { Call } from "../rpc.ts";
import { ledgerNumber, transactionHash, unlessRejected } from "./rpc.ts";

/** An RPC scans 10,000 ledgers at most for one request, and does not say that it stopped. */
export const LEDGERS_PER_REQUEST = 5000;
/** The oldest ledger moves on while it is being asked for. */
export const RETENTION_MARGIN = 10;
const EVENTS_PER_PAGE = 200;

const eventsReply = z.object({
  latestLedger: ledgerNumber,
  cursor: z.string().optional(),
  events: z.array(z.looseObject({ ledger: ledgerNumber, txHash: transactionHash, value: z.string() })),
});

type Page = z.infer<typeof eventsReply>;

interface Query {
  network: StellarNetwork;
  /** Any one of these, each a list of base64 values and wildcards. */
  topics: string[][];
  first: number;
  last: number;
  /** For each request's worth of ledgers. */
  maxPages: number;
}

/** USDC's events, oldest first. If they are not all there, the last item says why. */
export async function* readEvents(
  call: Call,
  { network, topics, first, last, maxPages }: Query,
): AsyncGenerator<Page["events"][number] | "behind" | "out of reach"> {
  const filters = [{ type: "contract", contractIds: [network.usdc.address], topics }];
  for (let start = first; start <= last; start += LEDGERS_PER_REQUEST) {
    const end = Math.min(last, start + LEDGERS_PER_REQUEST - 1);
    let cursor: string | undefined;
    for (let pages = 1; ; pages++) {
      const range = cursor ? {} : { startLedger: start, endLedger: end + 1 };
      const pagination = { cursor, limit: EVENTS_PER_PAGE };
      const reply = await unlessRejected(call("getEvents", { ...range, filters, pagination }));
      if (reply === undefined) return yield "out of reach";
      const page = eventsReply.parse(reply);

      yield* page.events.filter(({ ledger }) => ledger <= end);
      if (page.latestLedger < end) return yield "behind";
      if (reachesEnd(page, end)) break;
      if (!page.cursor || pages === maxPages) return yield "out of reach";
      cursor = page.cursor;
    }
  }
}

/** The cursor of a page that is not full is where the scan stopped, with the ledger in its top 32 bits. */
function reachesEnd({ events, cursor }: Page, end: number): boolean {
  if (events.length >= EVENTS_PER_PAGE) return events.some(({ ledger }) => ledger > end);
  const position = cursor?.match(/^(\d{19})-/)?.[1];
  return position === undefined || Number(BigInt(position) >> 32n) >= end;
}
