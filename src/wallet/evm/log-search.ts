import { type Address, type Client, type Hex, isHash, numberToHex, pad, toEventSelector } from "viem";
import type { Signed } from "../account.ts";
import { causeOf, RpcRejection } from "../rpc.ts";
import { AUTHORIZATION_CANCELED, AUTHORIZATION_USED } from "./usdc-abi.ts";

const FIRST_RANGE = 10_000n;
const SMALLEST_RANGE = 10n;
const MAX_REQUESTS = 200;
/** How long before its end an authorization is looked for: its 15 minutes, and a day for a wrong local clock. A voucher adds its lifetime. */
const LOOKBACK_SECONDS = 100_000;

const OUTCOMES = new Map<Hex, Use["status"]>([
  [toEventSelector(AUTHORIZATION_USED), "confirmed"],
  [toEventSelector(AUTHORIZATION_CANCELED), "failed"],
]);

export interface Use {
  status: "confirmed" | "failed";
  transaction: Hex;
}

/** Finds the log of a spent authorization. A search that an RPC's small ranges cut short goes on at the next try. */
export class LogSearch {
  readonly #token: Address;
  readonly #blockSeconds: number;
  readonly #unfinished = new Map<string, { first: bigint; to: bigint; range: bigint }>();

  constructor(token: Address, blockSeconds: number) {
    this.#token = token;
    this.#blockSeconds = blockSeconds;
  }

  /** Goes backwards from `last`, in ranges that shrink until the RPC accepts them. */
  async find(client: Client, signed: Signed, last: bigint): Promise<Use | undefined> {
    const identity = identityOf(signed);
    const name = identity.join();
    const lookback = BigInt(Math.ceil((LOOKBACK_SECONDS + (signed.lifetime ?? 0)) / this.#blockSeconds));
    let { first, to, range } = this.#unfinished.get(name) ?? {
      first: last > lookback ? last - lookback : 0n,
      to: last,
      range: FIRST_RANGE,
    };

    let use: Use | undefined;
    for (let requests = 0; !use && to >= first; requests++) {
      if (requests === MAX_REQUESTS) {
        this.#unfinished.set(name, { first, to, range });
        return undefined;
      }
      const from = to - first >= range ? to - range + 1n : first;
      try {
        use = await this.#findBetween(client, identity, from, to);
        to = from - 1n;
      } catch (error) {
        if (!causeOf(error, RpcRejection) || range <= SMALLEST_RANGE) throw error;
        range /= 10n;
      }
    }
    this.#unfinished.delete(name);
    return use;
  }

  async #findBetween(client: Client, identity: Hex[], from: bigint, to: bigint): Promise<Use | undefined> {
    const topics = [[...OUTCOMES.keys()], ...identity];
    const logs = await client.request({
      method: "eth_getLogs",
      params: [{ address: this.#token, topics, fromBlock: numberToHex(from), toBlock: numberToHex(to) }],
    });
    for (const { topics: [event, ...about] = [], transactionHash, removed } of logs) {
      const status = event && OUTCOMES.get(event);
      const ours = about.join().toLowerCase() === identity.join();
      if (status && ours && !removed && transactionHash && isHash(transactionHash)) {
        return { status, transaction: transactionHash.toLowerCase() as Hex };
      }
    }
    return undefined;
  }
}

export function identityOf({ payer, nonce }: Signed): Hex[] {
  return [topicOf(payer), topicOf(nonce)];
}

export function topicOf(value: string): Hex {
  return pad(value.toLowerCase() as Hex);
}
