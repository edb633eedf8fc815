import { type Address, type Client, type Hex, pad, toEventSelector } from "viem";
import type { Signed } from "../account.ts";
import { LogWalk } from "./log-walk.ts";
import { AUTHORIZATION_CANCELED, AUTHORIZATION_USED } from "./usdc-abi.ts";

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
  readonly #walk: LogWalk;

  constructor(token: Address, blockSeconds: number) {
    this.#token = token;
    this.#walk = new LogWalk(blockSeconds);
  }

  async find(client: Client, signed: Signed, last: bigint): Promise<Use | undefined> {
    const identity = identityOf(signed);
    const topics = [[...OUTCOMES.keys()], ...identity];
    const walk = { name: identity.join(), address: this.#token, topics, last, extraSeconds: signed.lifetime };
    const { found } = await this.#walk.find(client, walk, ([log]) => {
      const status = log?.topics[0] && OUTCOMES.get(log.topics[0]);
      return status && { status, transaction: log.transaction };
    });
    return found;
  }
}

export function identityOf({ payer, nonce }: Signed): Hex[] {
  return [topicOf(payer), topicOf(nonce)];
}

export function topicOf(value: string): Hex {
  return pad(value.toLowerCase() as Hex);
}
