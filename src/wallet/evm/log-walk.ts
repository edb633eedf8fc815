import { type Address, type Client, type Hex, isHash, numberToHex } from "viem";
import { causeOf, RpcRejection } from "../rpc.ts";

const FIRST_RANGE = 10_000n;
const SMALLEST_RANGE = 10n;
const FIRST_CROWDED_RANGE = 100n;
/** Ranges asked for and blocks examined, in one try. */
const MAX_STEPS = 200;
/** How long before its end an authorization is looked for: its 15 minutes, and a day for a wrong local clock. */
const LOOKBACK_SECONDS = 100_000;

export interface Filter {
  address: Address;
  /** In lower case. A list means any one of them. */
  topics: (Hex | Hex[])[];
}

export interface Log {
  topics: Hex[];
  data: Hex;
  transaction: Hex;
  block: bigint;
}

export interface Walk extends Filter {
  /** A walk that is cut short goes on at the next try of the same name. */
  name: string;
  last: bigint;
  /** Where to stop, in place of the usual way back. */
  first?: bigint;
  /** How much further back than usual to go. */
  extraSeconds?: number;
  /** Many logs may match, and the wanted one is likely among the newest. */
  crowded?: boolean;
}

/** Goes backwards through a chain's logs, in ranges that shrink until the RPC accepts them. */
export class LogWalk {
  readonly #blockSeconds: number;
  readonly #unfinished = new Map<string, { first: bigint; to: bigint; range: bigint }>();

  constructor(blockSeconds: number) {
    this.#blockSeconds = blockSeconds;
  }

  /** Hands `examine` the logs of one block at a time, until it finds something. */
  async find<T>(
    client: Client,
    walk: Walk,
    examine: (logs: Log[], block: bigint) => Promise<T | undefined> | T | undefined,
  ): Promise<{ found?: T; finished: boolean }> {
    const { name, last, extraSeconds = 0 } = walk;
    const lookback = BigInt(Math.ceil((LOOKBACK_SECONDS + extraSeconds) / this.#blockSeconds));
    let { first, to, range } = this.#unfinished.get(name) ?? {
      first: walk.first ?? (last > lookback ? last - lookback : 0n),
      to: last,
      range: FIRST_RANGE,
    };

    let found: T | undefined;
    let fetched: { from: bigint; logs: Log[] } | undefined;
    for (let steps = 0; found === undefined && to >= first; steps++) {
      if (steps === MAX_STEPS) {
        this.#unfinished.set(name, { first, to, range });
        return { finished: false };
      }
      if (!fetched) {
        const reach = walk.crowded ? FIRST_CROWDED_RANGE + (last > to ? last - to : 0n) : range;
        const span = reach < range ? reach : range;
        const from = to - first >= span ? to - span + 1n : first;
        try {
          fetched = { from, logs: await logsBetween(client, walk, from, to) };
        } catch (error) {
          range = narrower(range, error);
          continue;
        }
      }
      const { from, logs } = fetched;
      const newest = BigInt(logs.reduce((highest, { block }) => Math.max(highest, Number(block)), Number(from)));
      const inNewest = logs.filter(({ block }) => block === newest);
      const older: Log[] = logs.filter(({ block }) => block < newest);
      if (inNewest.length > 0) found = await examine(inNewest, newest);
      to = (older.length > 0 ? newest : from) - 1n;
      fetched = older.length > 0 ? { from, logs: older } : undefined;
    }
    this.#unfinished.delete(name);
    return { found, finished: true };
  }
}

/** The logs of the widest range that ends at `last` and that the RPC accepts, going no further back than `first`. */
export async function newestLogs(
  client: Client,
  filter: Filter,
  first: bigint,
  last: bigint,
  range = FIRST_RANGE,
): Promise<{ from: bigint; range: bigint; logs: Log[] }> {
  const from = last - first >= range ? last - range + 1n : first;
  try {
    return { from, range, logs: await logsBetween(client, filter, from, last) };
  } catch (error) {
    return newestLogs(client, filter, first, last, narrower(range, error));
  }
}

/** Throws the error, unless a smaller range may cure it. */
function narrower(range: bigint, error: unknown): bigint {
  if (!causeOf(error, RpcRejection) || range <= SMALLEST_RANGE) throw error;
  return range / 10n;
}

/** An RPC is not trusted to have applied the filter. */
export async function logsBetween(
  client: Client,
  { address, topics }: Filter,
  from: bigint,
  to: bigint,
): Promise<Log[]> {
  const logs = await client.request({
    method: "eth_getLogs",
    params: [{ address, topics, fromBlock: numberToHex(from), toBlock: numberToHex(to) }],
  });
  return logs.flatMap(({ address: source, topics: shown = [], data, transactionHash, blockNumber, removed }) => {
    const own = shown.map((topic) => topic.toLowerCase() as Hex);
    const matches = topics.every((wanted, index) => [wanted].flat().some((topic) => topic === own[index]));
    if (source?.toLowerCase() !== address.toLowerCase()) return [];
    if (!matches || removed || !blockNumber || !transactionHash || !isHash(transactionHash)) return [];
    const block = BigInt(blockNumber);
    if (block < from || block > to) return [];
    return [{ topics: own, data, transaction: transactionHash.toLowerCase() as Hex, block }];
  });
}
