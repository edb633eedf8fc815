import { isObject } from "../src/core/json.ts";
import type { Agent } from "../src/sandbox/agent.ts";
import type { CountingSeller } from "./sellers.ts";

/** The milliseconds of each batch of calls. A refusal is fast, so this throws unless both sides say that every call paid. */
export async function timePaidCalls(
  agent: Agent,
  seller: CountingSeller,
  batches: number,
  atOnce = 1,
): Promise<number[]> {
  const salesBefore = await seller.sales();
  const times: number[] = [];
  while (times.length < batches) {
    const start = performance.now();
    const results = await Promise.all(
      Array.from({ length: atOnce }, () => agent.call("use_paid_endpoint", { url: seller.url })),
    );
    times.push(performance.now() - start);
    const unpaid = results.find(({ status, payment }) => status !== 200 || !isObject(payment) || !payment.transaction);
    if (unpaid) throw new Error(`A call came back without an answer and a receipt: ${JSON.stringify(unpaid)}`);
  }
  const sales = (await seller.sales()) - salesBefore;
  if (sales !== batches * atOnce) throw new Error(`The seller took ${sales} payments for ${batches * atOnce} calls.`);
  return times;
}
