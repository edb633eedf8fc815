import { type Address, type Client, type Hex, pad, toEventSelector } from "viem";
import type { Signed } from "../account.ts";
import { type Log, LogWalk } from "./log-walk.ts";
import { AUTHORIZATION_CANCELED, AUTHORIZATION_USED } from "./usdc-abi.ts";

const OUTCOMES = new Map<Hex, Use["status"]>([
  [toEventSelector(AUTHORIZATION_USED), "confirmed"],
  [toEventSelector(AUTHORIZATION_CANCELED), "failed"],
]);

export interface Use {
  status: "confirmed" | "failed";
  transaction: Hex;
  block: bigint;
}

/** Finds the log of a spent authorization. A search that an RPC's small ranges cut short goes on at the next try. */
export class LogSearch {
  readonly #token: Address;
  readonly #walk: LogWalk;
  /** For each search that has been through its authorization's life and is not finished: the first block after that. */
  readonly #absentBefore = new Map<string, bigint>();

  constructor(token: Address, blockSeconds: number) {
    this.#token = token;
    this.#walk = new LogWalk(blockSeconds);
  }

  /** `last` is about where its life ended. It can be cancelled at any time after, so the search goes on up to `head`. */
  async find(client: Client, signed: Signed, last: bigint, head = last): Promise<Use | undefined> {
    const identity = identityOf(signed);
    const name = identity.join();
    const filter = { address: this.#token, topics: [[...OUTCOMES.keys()], ...identity] };

    let first = this.#absentBefore.get(name);
    if (first === undefined) {
      const life = await this.#walk.find(client, { ...filter, name, last, extraSeconds: signed.lifetime }, useIn);
      if (life.found || !life.finished) return life.found;
      first = last + 1n;
      this.#absentBefore.set(name, first);
    }
    const later = await this.#walk.find(client, { ...filter, name: `late ${name}`, first, last: head }, useIn);
    if (later.finished) this.#absentBefore.delete(name);
    return later.found;
  }
}

function useIn([log]: Log[]): Use | undefined {
  const status = log?.topics[0] && OUTCOMES.get(log.topics[0]);
  return status && { status, transaction: log.transaction, block: log.block };
}

export function identityOf({ payer, nonce }: Signed): Hex[] {
  return [topicOf(payer), topicOf(nonce)];
}

export function topicOf(value: string): Hex {
  return pad(value.toLowerCase() as Hex);
}
