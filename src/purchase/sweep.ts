import { listPayments, networksInDoubt } from "../spending/find-payments.ts";
import type { Context } from "./purser.ts";
import { decide } from "./reconcile.ts";

const BATCH = 50;

interface Turn {
  /** How many payments were looked at and are still `unknown`. */
  open: number;
  /** Where the next turn should go on, if this one did not reach the end. */
  before?: string;
}

/** By network. */
export type Sweep = ReadonlyMap<string, Turn>;

/** Decides one batch of `unknown` payments on each network of this realm, so that no RPC holds up another's. */
export async function sweep(context: Context, last?: Sweep): Promise<Sweep> {
  const networks = await context.store.read((db) => networksInDoubt(db, context.scope.realm));
  const turnOf = async (network: string): Promise<[string, Turn]> => [
    network,
    await takeTurn(context, network, last?.get(network)?.before),
  ];
  return new Map(await Promise.all(networks.map(turnOf)));
}

/** Stops at the first sign that the RPC is in trouble. */
async function takeTurn(context: Context, network: string, before?: string): Promise<Turn> {
  const { store, scope, openCalls } = context;
  const batch = await store.read((db) =>
    listPayments(db, { status: "unknown", realm: scope.realm, network }, { limit: BATCH, before }),
  );
  const last = batch.length < BATCH ? batch.at(-1) : undefined;

  let open = 0;
  for (const payment of batch.filter(({ id }) => !openCalls.isSendingHere(id))) {
    const decided = await decide(context, payment);
    // Going on after this one keeps a payment that the RPC always chokes on from blocking the rest.
    if (!decided.ok) return { open: open + 1, before: payment === last ? undefined : payment.id };
    if (decided.value.status === "unknown") open += 1;
  }
  return { open, before: last ? undefined : batch.at(-1)?.id };
}
