import { Address, scValToNative, xdr } from "@stellar/stellar-sdk/base";
import * as z from "zod";
import { SECOND } from "../../core/clock.ts";
import type { Result } from "../../core/errors.ts";
import type { StellarNetwork } from "../../core/networks.ts";
import type { Outflow, OutflowPage } from "../chain.ts";
import { type Rpc, RpcFailure } from "../rpc.ts";
import { LEDGERS_PER_REQUEST, RETENTION_MARGIN, readEvents } from "./events.ts";
import { FAST_LEDGER_SECONDS, SLOW_LEDGER_SECONDS } from "./life.ts";
import { readRetention } from "./rpc.ts";

const MAX_PAGES = 500;
const FAST_LEDGER_MS = FAST_LEDGER_SECONDS * SECOND;
const FORGOTTEN = "The RPC keeps no older events.";

const movement = z.object({
  txHash: z.string(),
  ledgerClosedAt: z.string(),
  topic: z.array(z.string()),
  value: z.string(),
});
/** CAP-67: a payment with a memo, or to a muxed address, has a map in place of the amount. */
const amount = z.union([z.bigint(), z.object({ amount: z.bigint() }).transform((value) => value.amount)]);

/** A page is one request's worth of ledgers. Paying the issuer is a burn. */
export function stellarOutflows(
  { ask, call }: Rpc,
  network: StellarNetwork,
  owner: string,
  since: number,
): Promise<Result<OutflowPage>> {
  const [symbol, holder] = [
    (name: string) => xdr.ScVal.scvSymbol(name).toXdr("base64"),
    new Address(owner).toScVal().toXdr("base64"),
  ];
  const topics = [
    [symbol("transfer"), holder, "*", "*"],
    [symbol("burn"), holder, "*"],
    [symbol("clawback"), holder, "*"],
  ];

  return ask(async () => {
    const { latest, oldest } = await readRetention(call);
    const until = latest.time;
    // No ledger has a cheap time of its own. At the fastest pace, these go back at least far enough.
    const wanted = latest.height - Math.max(0, Math.ceil((until - since) / FAST_LEDGER_MS));
    const kept = Math.min(latest.height, oldest.height + RETENTION_MARGIN);
    const first = Math.max(wanted, kept);
    const reach =
      wanted >= kept ? since : Math.max(since, oldest.time + RETENTION_MARGIN * SLOW_LEDGER_SECONDS * SECOND);

    async function page(last: number): Promise<OutflowPage> {
      const start = Math.max(first, last - LEDGERS_PER_REQUEST + 1);
      const outflows: Outflow[] = [];
      for await (const event of readEvents(call, { network, topics, first: start, last, maxPages: MAX_PAGES })) {
        if (typeof event === "string")
          throw new RpcFailure(`The events of ledgers ${start} to ${last} are not all served.`);
        const outflow = outflowOf(movement.parse(event));
        if (outflow.at >= since) outflows.push(outflow);
      }
      if (start === first) return { outflows, from: reach, until, gap: reach > since ? FORGOTTEN : undefined };
      const from = until - (latest.height - start) * FAST_LEDGER_MS;
      return { outflows, from, until, older: () => ask(() => page(start - 1)) };
    }
    return page(latest.height);
  });
}

function outflowOf({ txHash, ledgerClosedAt, topic, value }: z.infer<typeof movement>): Outflow {
  const read = (text = ""): unknown => scValToNative(xdr.ScVal.fromXdr(text, "base64"));
  const to = read(topic[0]) === "transfer" ? z.string().parse(read(topic[2])) : undefined;
  return {
    transaction: txHash,
    to,
    units: amount.parse(read(value)),
    at: z.number().parse(Date.parse(ledgerClosedAt)),
  };
}
