import { matchesAny, type ServicePattern } from "../config/service-pattern.ts";
import type { Db } from "../store/schema.ts";
import { fromRow, type Payment } from "./payment.ts";
import type { Status } from "./status.ts";

const BATCH = 2000;

export interface LedgerFilter {
  /** Milliseconds since 1970: from this moment, and up to but not at that one. */
  since?: number;
  until?: number;
  agent?: string;
  /** The host that was called, or the one that a redirect led to. */
  service?: ServicePattern;
  status?: Status;
  /** The id of the last payment of the page before. */
  before?: string;
}

/** The owner's view, across agents and realms. Newest first. */
export async function searchPayments(db: Db, filter: LedgerFilter, limit: number): Promise<Payment[]> {
  const { since, until, agent, status, service } = filter;
  const size = service ? BATCH : limit;
  const found: Payment[] = [];
  for (let { before } = filter; ; ) {
    let query = db
      .selectFrom("payments")
      .selectAll()
      .where((eb) => eb.and({ agent, status }));
    if (since !== undefined) query = query.where("created_at", ">=", since);
    if (until !== undefined) query = query.where("created_at", "<", until);
    if (before !== undefined) query = query.where("id", "<", before);
    // This only narrows the search. A host's labels are letters, digits, dashes and underscores, which match themselves.
    const label = service?.labels.slice(0, 2).findLast((each) => /^[\w-]+$/.test(each));
    if (label) query = query.where((eb) => eb("url", "like", `%${label}%`).or("seller_url", "like", `%${label}%`));
    const rows = await query.orderBy("id", "desc").limit(size).execute();

    found.push(...rows.map(fromRow).filter((payment) => !service || isAt(service, payment)));
    if (found.length >= limit || rows.length < size) return found.slice(0, limit);
    before = rows.at(-1)?.id;
  }
}

function isAt(service: ServicePattern, { url, sellerUrl }: Payment): boolean {
  return [url, sellerUrl].some((href) => href !== undefined && matchesAny([service], new URL(href)));
}
