import * as z from "zod";
import { HUB_ROUTES } from "../protocols/hub.ts";

const PAGE_SIZE = 1000;

const recordSchema = z.object({
  transactionId: z.string(),
  amount: z.string(),
  currency: z.string(),
  status: z.string(),
});
const pageSchema = z.object({ data: z.array(recordSchema), nextCursor: z.string().optional() });

export type HubRecord = z.infer<typeof recordSchema>;

export interface HubAccess {
  url: string;
  /** The merchant key. */
  key: string;
}

/** Everything that a hub has recorded, asked for as its merchant would. */
export async function hubPayments({ url, key }: HubAccess): Promise<HubRecord[]> {
  const records: HubRecord[] = [];
  let cursor: string | undefined = "0";
  while (cursor !== undefined) {
    const response = await fetch(`${url}${HUB_ROUTES.transactions}?limit=${PAGE_SIZE}&cursor=${cursor}`, {
      headers: { authorization: `Bearer ${key}` },
    });
    if (!response.ok) throw new Error(`The hub answered ${response.status} when asked for its payments.`);
    const page = pageSchema.parse(await response.json());
    records.push(...page.data);
    cursor = page.nextCursor;
  }
  return records;
}
