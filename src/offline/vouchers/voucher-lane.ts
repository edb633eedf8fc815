import { accept, type Result } from "../../core/errors.ts";
import { NETWORKS, type Network } from "../../core/networks.ts";
import type { Context } from "../../purchase/purser.ts";
import { correctTime } from "../../spending/offline-state.ts";
import { recordHead } from "../../wallet/heads.ts";
import type { Lane } from "../sync/lane.ts";

/** Each network has its own, so that a dead RPC holds up no other's vouchers. */
export function voucherLane(network: Network): Lane {
  return {
    kind: "voucher",
    network: network.id,
    batchSize: 10,
    workers: 1,
    reach: (context) => hearChain(context, network),
    work: async (context, items) => (await import("./settle-vouchers.ts")).settleVouchers(context, items),
  };
}

/** Those that have something queued. */
export async function voucherLanes({ store, scope }: Context): Promise<Lane[]> {
  const queued = await store.read((db) =>
    db
      .selectFrom("queue")
      .innerJoin("payments", "payments.id", "queue.payment_id")
      .select("payments.network")
      .distinct()
      .where("queue.kind", "=", "voucher")
      .where("queue.realm", "=", scope.realm)
      .execute(),
  );
  return NETWORKS.filter(({ id }) => queued.some(({ network }) => network === id)).map(voucherLane);
}

/** Asks the chain where it stands, and keeps that for the next time there is no network. */
export async function hearChain({ chain: connect, store, clock }: Context, network: Network): Promise<Result<void>> {
  const chain = await connect(network);
  const head = await chain.head?.();
  if (head && !head.ok) return head;
  const time = head ? accept(head.value.time) : await chain.time();
  if (!time.ok) return time;
  await store.write(async (tx) => {
    await correctTime(tx, time.value);
    if (head) await recordHead(tx, network, head.value, clock());
  });
  return accept(undefined);
}
