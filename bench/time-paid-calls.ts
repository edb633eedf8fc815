import { isObject } from "../src/core/json.ts";
import type { Agent } from "../src/sandbox/agent.ts";
import type { CountingSeller } from "./sellers.ts";

/** The milliseconds of each call. A refusal is fast, so this throws unless both sides say that every call paid. */
export async function timePaidCalls(agent: Agent, seller: CountingSeller, calls: number): Promise<number[]> {
  const salesBefore = await seller.sales();
  const times: number[] = [];
  while (times.length < calls) {
    const start = performance.now();
    const result = await agent.call("use_paid_endpoint", { url: seller.url });
    times.push(performance.now() - start);
    if (result.status !== 200 || !isObject(result.payment) || !result.payment.transaction) {
      throw new Error(`A call came back without an answer and a receipt: ${JSON.stringify(result)}`);
    }
  }
  const sales = (await seller.sales()) - salesBefore;
  if (sales !== calls) throw new Error(`The seller took ${sales} payments for ${calls} calls.`);
  return times;
}
