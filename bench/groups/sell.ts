import { spawn } from "node:child_process";
import { once } from "node:events";
import { ExactEvmScheme } from "@x402/evm/exact/client";
import { wrapFetchWithPayment, x402Client } from "@x402/fetch";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { SECOND } from "../../src/core/clock.ts";
import { listenWith } from "../../src/net/listen.ts";
import { PLAY_MONEY } from "../../src/sandbox/sandbox.ts";
import type { Measure } from "../measure-table.ts";
import { type Launch, MAIN, type Rig } from "../rig.ts";
import { alternate, median } from "../rounds.ts";

const MAX_RATIO = 1.25;
const ROUNDS = 45;
const CALLS_PER_ROUND = 3;
const WARM_ROUNDS = 3;
const PRICE_UNITS = 10_000n;
const GOODS = JSON.stringify({ city: "Lisbon", celsius: 17, sky: "clear" });

/** The stock client's whole purchase: the 402, the signature and the paid request, settled on the local chain. */
export async function measureSell(rig: Rig): Promise<Measure[]> {
  const { chain, facilitatorUrl } = rig.sandbox;
  const [buyer, payee] = [privateKeyToAccount(generatePrivateKey()), privateKeyToAccount(generatePrivateKey())];
  await chain.mint(buyer.address, PLAY_MONEY);
  const buy = wrapFetchWithPayment(fetch, new x402Client().register("eip155:*", new ExactEvmScheme(buyer)));
  const upstream = await listenWith((_request, response) =>
    response.writeHead(200, { "content-type": "application/json" }).end(GOODS),
  );
  const stops: (() => unknown)[] = [upstream.close];

  async function contender({ args, env }: Launch): Promise<() => Promise<number>> {
    const child = spawn(process.execPath, args, { env });
    const ended = once(child, "close");
    stops.push(() => child.kill() && ended);
    const [said] = await once(child.stderr, "data", { signal: AbortSignal.timeout(30 * SECOND) });
    const url = String(said).match(/serving (http:\S+)/)?.[1];
    if (!url) throw new Error(`A paywall did not start: ${said}`);
    return async () => {
      const times: number[] = [];
      while (times.length < CALLS_PER_ROUND) {
        const start = performance.now();
        if ((await (await buy(`${url}/weather`)).text()) !== GOODS) throw new Error("A paywall did not deliver.");
        times.push(performance.now() - start);
      }
      return median(times);
    };
  }

  try {
    const flags = ["--upstream", upstream.url, "--price", "0.01", "--pay-to", payee.address, "--port", "0"];
    const contenders = {
      purser: await contender({ args: [MAIN, "sell", ...flags], env: (await rig.newPurser()).env }),
      official: await contender({ args: [rig.officialPaywall, upstream.url, facilitatorUrl, payee.address], env: {} }),
    };
    await alternate(WARM_ROUNDS, contenders);
    const { purser, official } = await alternate(ROUNDS, contenders);
    const sales = (await chain.balanceOf(payee.address)).units / PRICE_UNITS;
    if (Number(sales) !== 2 * (WARM_ROUNDS + ROUNDS) * CALLS_PER_ROUND)
      throw new Error("Not every request was paid for.");
    const baseline = { name: "official", figure: official };
    return [{ name: "paid request through the paywall", unit: "ms", purser, baseline, atMost: MAX_RATIO }];
  } finally {
    for (const stop of stops) await stop();
  }
}
