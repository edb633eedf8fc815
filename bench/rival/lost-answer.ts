import { request as forward } from "node:http";
import { listenWith } from "../../src/net/listen.ts";
import { decodeHeader } from "../../src/protocols/x402/encoding.ts";
import type { CountingSeller } from "../sellers.ts";
import { type Contender, withNewAgent } from "./contender.ts";

export interface LostAnswer {
  signatures: number;
  settled: number;
  /** Whether the retry came back with the goods. */
  delivered: boolean;
}

/** The seller settles, a relay in front of it drops the answer, and the agent repeats its call once, with no key. */
export async function loseAnswer(side: Contender, seller: CountingSeller): Promise<LostAnswer> {
  const signatures = new Set<string>();
  let losing = true;
  const relay = await listenWith((request, response) => {
    const { method, headers } = request;
    const sent = decodeHeader(headers["payment-signature"]?.toString()) as
      | { payload?: { signature?: string } }
      | undefined;
    const signature = sent?.payload?.signature;
    if (signature) signatures.add(signature);
    const onward = forward(seller.url, { method, headers }, (answer) => {
      if (!signature || !losing) return answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers));
      answer.resume();
      return response.destroy();
    });
    request.pipe(onward.on("error", () => response.destroy()));
  });

  const url = new URL(new URL(seller.url).pathname, relay.url);
  try {
    const salesBefore = await seller.sales();
    const settled = async (): Promise<number> => (await seller.sales()) - salesBefore;
    return await withNewAgent(
      side,
      async (agent) => {
        const lost = await agent.call("use_paid_endpoint", { url: url.href });
        if (!lost.error || (await settled()) === 0) {
          throw new Error(`The first call was meant to pay and get no answer: ${JSON.stringify(lost)}`);
        }
        losing = false;
        const retry = await agent.call("use_paid_endpoint", { url: url.href });
        return { signatures: signatures.size, settled: await settled(), delivered: !retry.error };
      },
      url.host,
    );
  } finally {
    await relay.close();
  }
}
